/* MATPOWER's generator costs, as polynomials. */
#pragma once

#include "readers/matpower/case.h"
#include "readers/matpower/workspace.h"

/* Sets the generator's cost from its row of the table. */
bool gencost_read(const struct matrix *table, struct case_generator *generator,
                  struct error *error);

/* The same cost in the change from `origin_mw`, less its value there. */
struct ofcnet_cost gencost_shifted(struct ofcnet_cost cost, double origin_mw);
