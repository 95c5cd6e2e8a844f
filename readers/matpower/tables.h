/* Reads a MATPOWER case from the tables that its script leaves. */
#pragma once

#include "common/base/error.h"
#include "readers/case/case.h"

/* A NUL must follow the text. Errors give the line. Release `source` whatever the result. */
bool case_parse(struct power_case *source, const char *text, size_t length, struct error *error);

/* The same from a file, which errors name. */
bool case_read(struct power_case *source, const char *path, struct error *error);
