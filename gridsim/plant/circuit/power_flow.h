/*
 * The operating point, by Newton's method. Every unit gives its p0_mw, and the loads take up the
 * mismatch and the losses: that of the slack bus, or else all in proportion.
 */
#pragma once

#include "common/model/state.h"
#include "gridsim/plant/circuit/phasor.h"

/* In per unit. */
struct power_flow {
    phasor *voltage; /* by bus */
    phasor *load;    /* by bus: the power drawn, without the shunt's */
    phasor *unit_power;
};

/* `state` must have everything in service. The result lives in `arena`. */
bool power_flow_solve(struct power_flow *flow, struct arena *arena, const struct grid *grid,
                      const struct grid_state *state, struct error *error);
