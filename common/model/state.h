/* The state of a grid at one tick: what a plant is given, and what it gives back. */
#pragma once

#include "common/model/grid.h"
#include "common/model/islands.h"

struct grid_state {
    double time_s;

    /* Given to the plant, and held for the length of a tick. */
    double *injection_mw; /* by bus: generation that events have added */
    bool *line_closed;
    bool *unit_online;
    double *min_mw; /* by unit: totals */
    double *max_mw;
    double *setpoint_mw; /* by unit: the change from p0_mw, within the limits */
    struct islands *islands;

    /* Given back: means over the tick that ended at `time_s`. All are 0 in a dead island. */
    double *frequency_hz; /* by bus: deviation from nominal; what the bus's droop acts on */
    double *voltage_pu;
    double *angle_deg; /* by bus, at the tick's end: ahead of the first bus of its island */
    double *flow_mw;   /* by line: total, from `from` to `to`, at the midpoint */
    double *output_mw; /* by unit: total electrical output */
    double *reactive_mvar;
    double losses_mw;
};

/* Everything in service and at its operating point; the plant's outputs are zero. */
struct grid_state *grid_state_create(struct arena *arena, const struct grid *grid);

void grid_state_copy(struct grid_state *copy, const struct grid_state *state,
                     const struct grid *grid);

/* Online, and not in a dead island. */
static inline bool unit_is_running(const struct grid *grid, const struct grid_state *state,
                                   size_t unit)
{
    return state->unit_online[unit] && state->islands->bus_live[grid->units[unit].bus];
}

/* Closed, and not in a dead island. */
static inline bool line_is_energised(const struct grid *grid, const struct grid_state *state,
                                     size_t line)
{
    return state->line_closed[line] && state->islands->bus_live[grid->lines[line].from];
}

/*
 * The deviation of largest magnitude at an online unit's bus, with its sign. NaN if any is. Other
 * buses do not count, because a jump of their angle reads as a spike of frequency.
 */
double grid_state_worst_frequency_hz(const struct grid *grid, const struct grid_state *state);

/* Is no unit running? */
bool grid_state_is_dark(const struct grid *grid, const struct grid_state *state);

/* The control cost of the running, controlled units at the given setpoints. */
double grid_state_cost(const struct grid *grid, const struct grid_state *state,
                       const double *setpoint_mw);
