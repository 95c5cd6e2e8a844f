/* MATPOWER's generator costs, as polynomials. */
#pragma once

#include "readers/case/case.h"
#include "readers/matpower/workspace.h"

/* Sets the generator's cost from its row of the table. */
bool gencost_read(const struct matrix *table, size_t row, struct case_generator *generator,
                  struct error *error);
