/*
 * A bus's load and shunt. At first it is an impedance, which is part of the network. A current in
 * parallel, which follows the voltage through a lag, then brings it back to constant power or
 * current. A load that generates has no stable impedance, so the current is all of it.
 */
#pragma once

#include "common/model/physics.h"
#include "gridsim/plant/circuit/phasor.h"

/* Below this voltage every load is an impedance, and a bus that stays there has collapsed. */
#define COLLAPSE_PU 0.7

struct load {
    phasor admittance; /* of the load at the start */
    phasor offset;     /* the shunt's admittance, less what the network holds for both */
    double start_squared_pu;
    phasor voltage; /* behind the lag */
    phasor last_voltage;
    phasor drift; /* how far its island turns in a step */
};

/* `power` is what it draws at `voltage`. Returns the admittance that the network is to hold. */
static inline phasor load_init(struct load *load, phasor power, phasor shunt, phasor voltage)
{
    phasor admittance = conj(power) / squared_size(voltage);
    phasor total = admittance + shunt;
    phasor held = rectangular(at_least(creal(total), 0), cimag(total));
    *load = (struct load){admittance, shunt - held, squared_size(voltage), voltage, voltage, 1};
    return held;
}

/* Takes the last step's voltage, and returns the current that it draws beside its impedance. */
static inline phasor load_step(struct load *load, enum load_model model, double lag, phasor voltage)
{
    /* The mean of two steps is blind to the trapezoidal rule's chatter, so it cannot feed it. */
    phasor mean = (voltage + times(load->drift, load->last_voltage)) / 2;
    load->last_voltage = voltage;
    load->voltage = times(load->drift, load->voltage + lag * (mean - load->voltage));

    double scale = 1;
    if (model != LOAD_IMPEDANCE)
        scale = load->start_squared_pu /
                at_least(squared_size(load->voltage), COLLAPSE_PU * COLLAPSE_PU);
    if (model == LOAD_CURRENT)
        scale = sqrt(scale);
    return times(scale * load->admittance + load->offset, load->voltage);
}
