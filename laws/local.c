/*
 * The paper's fully local law (eq:ps_local): mu integrates the bus's own droop power, so it needs
 * no messages. The distributed law falls back on it at a bus with no live link.
 */
#include "laws/distributed/gradient.h"

static void step(struct law_bus *bus)
{
    const struct briefing *briefing = bus->briefing;
    double droop_energy_mj = 0;
    for (size_t i = 0; i < briefing->unit_count; i++) {
        const struct briefed_unit *unit = &briefing->units[i];
        if (unit->controlled)
            droop_energy_mj +=
                unit->droop_mw_per_hz * bus->measurement->frequency_hz * bus->elapsed_s +
                unit->inertia_mw_s_per_hz * bus->frequency_step_hz;
    }
    bus->mu += briefing->gains.eps_mu_local * droop_energy_mj;
    gradient_step_setpoints_implicitly(bus, 0);
}

const struct law local_law = {.step = step};
