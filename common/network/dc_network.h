/* The lossless, linearised network: solves (L + diagonal) angles = injections with KLU. */
#pragma once

#include "common/model/state.h"

struct dc_network;

struct dc_network *dc_network_create(const struct grid *grid);
void dc_network_destroy(struct dc_network *network);

/*
 * Factorises for the lines that are energised in `state`. `diagonal` is in MW/rad by bus. If it is
 * NULL, each island's first bus is held at angle 0 and takes up the island's mismatch.
 */
bool dc_network_factor(struct dc_network *network, const struct grid_state *state,
                       const double *diagonal, struct error *error);

/* Turns MW by bus into radians by bus, in place. Dead buses get 0. */
void dc_network_solve(struct dc_network *network, double *values);
