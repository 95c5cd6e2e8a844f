/*
 * The optimum without a run: for the grid as a scenario's events leave it, on the lossless model.
 */
#pragma once

#include "lib/optimum/optimum.h"

/* An infeasible problem is a result. It fails only if the grid or the solver does. */
bool planned_optimum_solve(struct optimum *optimum, const struct scenario *scenario,
                           struct error *error);

/* Appends one JSON object; docs/commands.md lists the keys. */
void planned_optimum_write(const struct optimum *optimum, const struct scenario *scenario,
                           struct buffer *out);
