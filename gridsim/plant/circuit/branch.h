/*
 * The one circuit element: a resistor in series with an inductor or, if the reactance is negative,
 * a capacitor. As in Dommel's method, a step sees it as an admittance and a remembered voltage:
 *
 *     current = admittance (voltage + history)
 *
 * The AC plant's branches remember nothing, which leaves the phasor equations.
 */
#pragma once

#include <stdbool.h>

#include "gridsim/plant/circuit/phasor.h"

/* How the circuit is integrated. */
struct stepping {
    double step_s;
    double nominal_rad_s;
    bool has_transients;
    double storage_scale; /* turns a reactance or susceptance into L or C over the implicit time */
    double carry; /* the weight of the old derivative against the new: 1 is the trapezoidal rule */
};

struct stepping stepping_for(double step_s, double nominal_hz, bool has_transients);

struct branch {
    phasor admittance;
    phasor history;
    phasor current;

    bool is_capacitor;
    double storage;
    phasor capacitor_impedance; /* over one step */
    phasor steady_impedance;    /* of the inductor or the capacitor */
    double resistance;
    phasor stored; /* the inductor's current, or the capacitor's voltage */
    phasor memory;
};

/* Gives a branch its impedance at the nominal frequency, and keeps what it has stored. */
void branch_shape(struct branch *branch, phasor impedance, const struct stepping *stepping);

static inline phasor branch_impedance(const struct branch *branch)
{
    return branch->resistance + branch->steady_impedance;
}

/* Puts it in the steady state that carries `current`. */
void branch_settle(struct branch *branch, phasor current);

/* Drops the old derivative, which a switching makes wrong. The next step is backward Euler. */
void branch_restart(struct branch *branch);

/* Multiplies its waveforms by `turn`. */
void branch_turn(struct branch *branch, phasor turn);

/* Ends a step with the voltage across it. A `carry` of 0 makes the next step backward Euler. */
static inline void branch_update(struct branch *branch, phasor voltage, double carry)
{
    phasor current = times(branch->admittance, voltage + branch->history);
    phasor stored = branch->is_capacitor ? voltage - branch->resistance * current : current;
    phasor memory = (1 + carry) * branch->storage * stored - carry * branch->memory;
    branch->current = current;
    branch->stored = stored;
    branch->memory = memory;
    branch->history = branch->is_capacitor ? -times(branch->capacitor_impedance, memory) : memory;
}
