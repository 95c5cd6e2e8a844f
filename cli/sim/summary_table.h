/* Prints a run's summary: as a table for people, or as JSON. */
#pragma once

#include <stdio.h>

#include "lib/score/summary.h"

void summary_print(FILE *out, const struct summary *summary, bool as_json);

/* The width of a table column that holds every unit's name. */
int unit_column_width(const struct grid *grid);

/* Zero if the value would print as zero, so that a table never shows round-off as -0.00000. */
double without_round_off(double value, int decimals);
