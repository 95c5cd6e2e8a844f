/* A run's summary as JSON. docs/commands.md lists the keys. */
#pragma once

#include "lib/score/score.h"

/* Writes its members into an open object. */
void summary_write(struct json_writer *writer, const struct summary *summary);

/* The same as a whole object. */
void summary_append(struct buffer *out, const struct summary *summary);

/* A map from each unit's name to its value; null if `values` is NULL. */
void summary_write_by_unit(struct json_writer *writer, const char *key, const struct grid *grid,
                           const double *values);

/* The flow on a limited line, from the bus that the limit names first. */
double limited_flow_mw(const struct line_limit *limit, const struct grid_state *state);
