/* Which loads take up the gap between generation and load, so that a plant can start at rest. */
#pragma once

#include "common/model/grid.h"

/* The generation at the operating point, less the loads and the shunts. */
double grid_surplus_mw(const struct grid *grid);

/* Each bus's share of the grid's load, by size. They are equal if there is no load. */
void grid_share_by_load(const struct grid *grid, double *shares);

/* A bus's share of the gap: all or none if there is a slack bus, and otherwise its `load_share`. */
double grid_slack_share(const struct grid *grid, size_t bus, double load_share);
