/* Reads a MATPOWER case from the tables that its script leaves. */
#pragma once

#include "readers/case/case.h"

/* Fills an empty case. A NUL must follow the text. Errors give the line. */
bool matpower_parse(struct power_case *source, const char *text, size_t length,
                    struct error *error);
