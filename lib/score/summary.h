/* A run's summary, for programs and for people. docs/commands.md lists the keys. */
#pragma once

#include <stdio.h>

#include "lib/score/score.h"

/* Writes its members into an open object. */
void summary_write(struct json_writer *writer, const struct summary *summary);

void summary_print(FILE *out, const struct summary *summary, bool as_json);

/* A map from each unit's name to its value; null if `values` is NULL. */
void summary_write_by_unit(struct json_writer *writer, const char *key, const struct grid *grid,
                           const double *values);

/* The flow on a limited line, from the bus that the limit names first. */
double limited_flow_mw(const struct line_limit *limit, const struct grid_state *state);

/* The width of a table column that holds every unit's name. */
int unit_column_width(const struct grid *grid);
