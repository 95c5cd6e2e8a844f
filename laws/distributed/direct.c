/*
 * Algorithm 1 as printed: neighbours exchange mu and psi, and every equation takes a forward Euler
 * step. It is here to be studied, because it converges only as the tick and the delay vanish.
 */
#include "laws/distributed/gradient.h"

enum {
    MU,
    PSI,
    VALUE_COUNT
};

static void resume(struct ofcnet_bus *bus)
{
    for (size_t i = 0; i < bus->line_count; i++) {
        const struct ofcnet_line *line = &bus->lines[i];
        if (!bus->links[i].is_heard)
            continue;
        bus->mu = bus->links[i].received[MU];
        bus->psi = bus->links[i].received[PSI] + line->flow_mw / line->susceptance_mw_per_rad;
    }
}

static void step_connected(struct ofcnet_bus *bus)
{
    double mu_rate = gradient_surplus_mw(bus);
    double psi_rate = 0;
    for (size_t i = 0; i < bus->line_count; i++) {
        struct ofcnet_line *line = &bus->lines[i];
        const struct ofcnet_link *link = &bus->links[i];
        if (!link->is_live) {
            mu_rate -= line->flow_mw;
            continue;
        }
        double flow_mw = line->susceptance_mw_per_rad * (bus->psi - link->received[PSI]);
        double sigma = (line->sigma_plus - line->sigma_minus) / SIGMA_SHARE;
        mu_rate -= flow_mw;
        psi_rate += line->susceptance_mw_per_rad * (bus->mu - link->received[MU] - sigma);
        gradient_step_sigmas(bus, line, flow_mw, bus->gains[SIGMA_MAX]);
    }
    for (struct ofcnet_unit *unit = bus->units; unit < bus->units + bus->unit_count; unit++)
        if (unit->is_commanded)
            ofcnet_step_setpoint(bus, unit, ofcnet_cost_at(&unit->cost, unit->setpoint_mw).slope,
                                 0);
    bus->mu += bus->tick_s * bus->gains[EPS_MU] * mu_rate;
    bus->psi += bus->tick_s * bus->gains[EPS_PSI] * psi_rate;
}

static void step(struct ofcnet_bus *bus)
{
    if (bus->live_link_count > 0)
        step_connected(bus);
    else
        local_law.step(bus);

    for (size_t i = 0; i < bus->link_count; i++) {
        bus->links[i].sent[MU] = bus->mu;
        bus->links[i].sent[PSI] = bus->psi;
    }
}

const struct ofcnet_law direct_law = {
    .version = OFCNET_LAW_VERSION,
    .name = "distributed",
    .gains = distributed_gains,
    .gain_count = DISTRIBUTED_GAIN_COUNT,
    .value_count = VALUE_COUNT,
    .needs_lines = true,
    .tune = distributed_tune,
    .resume = resume,
    .step = step,
};
