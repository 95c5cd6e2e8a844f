/* Reads PSS/E's dynamic data, a DYR file, into the generators of a case from a RAW file. */
#pragma once

#include "readers/case/case.h"

/* A NUL must follow the text. Errors give the line. */
bool dyr_parse(struct power_case *source, const char *text, size_t length, struct error *error);
