/*
 * An inverter's hardware and inner loops on the EMT plant: an average-value bridge, an inductor and
 * a damped capacitor. The device's coupling reactor leads from the capacitor's node to the bus.
 */
#pragma once

#include "common/model/equipment.h"
#include "gridsim/plant/circuit/branch.h"

struct converter {
    struct branch inductor;
    struct branch capacitor;
    phasor node_impedance;    /* of the three branches in parallel, over one step */
    phasor filter_admittance; /* the capacitor's, at the nominal frequency */
    double current_limit;
    double current_gain;
    double integral_step;
    double voltage_gain;

    phasor bridge_voltage;
    phasor node_voltage;
    phasor integral;
    bool is_limited;
};

/* Sizes it for `rating`, in the grid's per unit, and puts it in a steady state. */
void converter_start(struct converter *converter, const struct inverter_data *data, double rating,
                     const struct branch *coupling, phasor node_voltage,
                     const struct stepping *stepping);

/* These set the bridge's voltage for the next step. */
void converter_hold_voltage(struct converter *converter, phasor wanted, phasor output);
void converter_drive_current(struct converter *converter, phasor output, phasor node_voltage);

void converter_restart(struct converter *converter);
void converter_turn(struct converter *converter, phasor turn);

/* The current that the bridge and the filter would send into the node if it were at 0 V. */
static inline phasor converter_source(const struct converter *converter)
{
    return converter->inductor.admittance *
               (converter->bridge_voltage + converter->inductor.history) -
           converter->capacitor.admittance * converter->capacitor.history;
}

static inline void converter_update(struct converter *converter, phasor node_voltage, double carry)
{
    converter->node_voltage = node_voltage;
    branch_update(&converter->inductor, converter->bridge_voltage - node_voltage, carry);
    branch_update(&converter->capacitor, node_voltage, carry);
}
