/* The connected parts of a case. A grid is one of them. */
#pragma once

#include "readers/case/case.h"

/*
 * For each bus, the first of those that it is joined to by branches of at most this impedance.
 * The caller frees the result.
 */
size_t *case_group_buses(const struct power_case *source, double largest_impedance_pu);

/*
 * Drops all that lies outside the island of the bus with this number. For 0 it drops only the
 * isolated buses, and fails with a list of the islands if there are several.
 */
bool case_keep_island(struct power_case *source, int bus_id, struct error *error);
