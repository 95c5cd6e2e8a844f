/* Finds where a case's grid is weak, which is where it needs grid-forming units. */
#pragma once

#include "readers/case/inverters.h"

/*
 * Lets up to `wanted` of the inverters at PV and slack buses form the grid, and gives the others
 * a volt-var response that is slow enough for their place. Their ratings must be known.
 */
void fleet_place(struct fleet *fleet, const struct power_case *source, size_t wanted);
