/* A figure of a measure against a number in the runs' scenarios, with a point for each run. */
#pragma once

#include "cli/study/figure.h"

/* The axes get their default labels, and nothing more. The result lives in `arena`. */
struct drawing points_lay_out(const struct figure *figure, struct arena *arena);
