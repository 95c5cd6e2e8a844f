/*
 * The paper's fully local law (equations 17 and 18): mu integrates the bus's own droop power, so it
 * needs no messages.
 */
#include "laws/local.h"

#define TIME_CONSTANT_TICKS 125

static const struct ofcnet_gain gains[LOCAL_GAIN_COUNT] = {LOCAL_GAINS};

/* The rate times the bus's droop must be the same everywhere for the prices to agree. */
static void tune(struct ofcnet_tuning *tuning)
{
    double *rates = tuning->defaults[EPS_MU_LOCAL];
    double *droops = tuning->allocate(tuning, tuning->bus_count, sizeof *droops);
    for (size_t i = 0; i < tuning->unit_count; i++)
        if (tuning->units[i].is_controlled)
            droops[tuning->units[i].bus] += tuning->units[i].droop_mw_per_hz;

    double integral = ofcnet_integral_gain(tuning, TIME_CONSTANT_TICKS);
    for (size_t i = 0; i < tuning->bus_count; i++)
        rates[i] = droops[i] > 0 ? integral / droops[i] : 0;
    ofcnet_tune_price(tuning);
}

static void step(struct ofcnet_bus *bus)
{
    double droop_energy_mj = 0;
    for (const struct ofcnet_unit *unit = bus->units; unit < bus->units + bus->unit_count; unit++)
        if (unit->is_controlled)
            droop_energy_mj += unit->droop_mw_per_hz * bus->frequency_hz * bus->elapsed_s +
                               unit->inertia_mw_s_per_hz * bus->frequency_step_hz;
    bus->mu += bus->gains[EPS_MU_LOCAL] * droop_energy_mj;
    ofcnet_follow_price(bus, 0);
}

const struct ofcnet_law local_law = {
    .version = OFCNET_LAW_VERSION,
    .name = "local",
    .gains = gains,
    .gain_count = LOCAL_GAIN_COUNT,
    .tune = tune,
    .step = step,
};
