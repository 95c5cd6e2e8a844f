/* Reads a PSS/E power-flow case: a RAW file of version 32 to 35. */
#pragma once

#include "readers/case/case.h"

/* Fills an empty case. A NUL must follow the text. Errors give the line. */
bool raw_parse(struct power_case *source, const char *text, size_t length, struct error *error);

/* The name of the unit for a generator's bus and identifier, such as G1032_C. */
const char *raw_generator_name(struct arena *arena, double bus_id, const char *identifier);
