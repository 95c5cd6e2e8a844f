/* Pi-section lines and bus shunts, solved for the bus voltages with KLU, one step at a time. */
#pragma once

#include <klu.h>

#include "common/model/state.h"
#include "common/network/pattern.h"
#include "gridsim/plant/circuit/branch.h"

struct network_line {
    struct branch series; /* its current flows towards `to` */
    phasor ratio;         /* the voltage behind the transformer, over that of `from` */
    bool has_transformer;
    size_t from;
    size_t to;
};

struct network_shunt {
    struct branch branch;
    size_t bus;
    bool is_present;
};

struct network {
    const struct grid *grid;
    struct stepping stepping;
    phasor *voltage;            /* by bus; 0 where it is dead */
    struct network_line *lines; /* one that is not energised has no admittance and no current */

    /* The owner sets these, by bus. */
    phasor *shunt_admittance;  /* once: passive loads and shunts, with no negative conductance */
    phasor *source_admittance; /* before network_factor() */
    phasor *source_current;    /* adds to it before each network_solve(), which clears it */

    /* Private. */
    struct network_shunt *shunts; /* two for each bus: its lines' charging, and its own */
    struct network_shunt **present_shunts;
    size_t present_count;
    struct pattern pattern;
    phasor *values;
    klu_common common;
    klu_symbolic *symbolic;
    klu_numeric *numeric;
};

void network_init(struct network *network, struct arena *arena, const struct grid *grid,
                  const struct stepping *stepping);
void network_release(struct network *network);

static inline phasor line_ratio(const struct line *line)
{
    return unit_phasor(-line->shift_deg * RAD_PER_DEG) / line->tap;
}

/* The charging susceptance at one end of a line, as its bus sees it. */
static inline double end_charging_pu(const struct grid *grid, size_t end)
{
    const struct line *line = &grid->lines[end_line(end)];
    return line->b_pu / 2 / (end_sign(end) > 0 ? line->tap * line->tap : 1);
}

/* The voltage at the `from` end of a line's series branch. */
static inline phasor network_near_voltage(const struct network *network,
                                          const struct network_line *line)
{
    phasor voltage = network->voltage[line->from];
    return line->has_transformer ? times(line->ratio, voltage) : voltage;
}

/* Takes in what is energised in `state`, and restarts every branch. */
bool network_factor(struct network *network, const struct grid_state *state, struct error *error);

/* Puts every branch in the steady state of the present voltages. */
void network_settle(struct network *network);

/* Multiplies the waveforms at each bus by its own `turn`. */
void network_turn(struct network *network, const phasor *turn);

/* One step: finds the voltages, and updates the branches with them. */
void network_solve(struct network *network, double carry);
