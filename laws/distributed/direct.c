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

static void resume(struct law_bus *bus)
{
    const struct line_reading *readings = measurement_lines(bus->measurement);
    for (size_t i = 0; i < bus->briefing->line_count; i++) {
        const struct law_line *line = &bus->lines[i];
        if (!law_hears(bus, i))
            continue;
        bus->mu = line->received.at[MU];
        bus->psi = line->received.at[PSI] +
                   readings[i].flow_mw / bus->briefing->lines[i].susceptance_mw_per_rad;
    }
}

static void step_connected(struct law_bus *bus)
{
    const struct briefing *briefing = bus->briefing;
    const struct line_reading *readings = measurement_lines(bus->measurement);
    double mu_rate = gradient_surplus_mw(bus);
    double psi_rate = 0;

    for (size_t i = 0; i < briefing->line_count; i++) {
        const struct law_line *line = &bus->lines[i];
        if (!law_is_coupled(bus, i)) {
            mu_rate -= readings[i].flow_mw;
            continue;
        }
        double susceptance = briefing->lines[i].susceptance_mw_per_rad;
        double flow_mw = susceptance * (bus->psi - line->received.at[PSI]);
        double sigma = (line->sigma_plus - line->sigma_minus) / SIGMA_SHARE;
        mu_rate -= flow_mw;
        psi_rate += susceptance * (bus->mu - line->received.at[MU] - sigma);
        gradient_step_sigmas(bus, i, flow_mw, briefing->gains.sigma_max);
    }
    gradient_step_setpoints(bus);
    bus->mu += briefing->tick_s * briefing->gains.eps_mu * mu_rate;
    bus->psi += briefing->tick_s * briefing->gains.eps_psi * psi_rate;
}

static void step(struct law_bus *bus)
{
    if (bus->live_link_count > 0)
        step_connected(bus);
    else
        local_law.step(bus);

    for (size_t i = 0; i < bus->briefing->line_count; i++)
        bus->lines[i].sent = (struct link_values){{[MU] = bus->mu, [PSI] = bus->psi}};
}

const struct law direct_law = {.value_count = VALUE_COUNT, .resume = resume, .step = step};
