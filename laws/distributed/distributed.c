/* Algorithm 1 over passive links: the bus's part. half_line.h has the lines'. */
#include "laws/distributed/gradient.h"
#include "laws/distributed/half_line.h"

/* An outage counts as over once it has had no mention for this many crossings of a link. */
#define OUTAGE_MEMORY_HOPS 100

static void *create(struct arena *arena, const struct briefing *briefing)
{
    struct half_line *halves = ARENA_NEW(arena, struct half_line, briefing->line_count);
    for (size_t i = 0; i < briefing->line_count; i++)
        half_line_init(&halves[i], arena, &briefing->lines[i]);
    return halves;
}

/* One backward Euler step of eq:muM and eq:psi, which is a 2x2 solve, and then of eq:PMs. */
static void step_bus(struct law_bus *bus)
{
    const struct briefing *briefing = bus->briefing;
    const struct half_line *halves = bus->state;

    /* [mu_mu, cross; -cross, psi_psi] (change of mu, change of psi) = (mu_drive, psi_drive) */
    double mu_mu = 1 / (briefing->tick_s * briefing->gains.eps_mu);
    double psi_psi = 1 / (briefing->tick_s * briefing->gains.eps_psi);
    double cross = 0;
    double mu_drive = gradient_surplus_mw(bus);
    double psi_drive = 0;
    for (size_t i = 0; i < briefing->line_count; i++) {
        mu_drive -= halves[i].f;
        psi_drive += halves[i].q;
        mu_mu += halves[i].admittance.a;
        psi_psi += halves[i].admittance.d;
        cross += halves[i].admittance.g;
    }

    double scale = 1 / (mu_mu * psi_psi + cross * cross);
    bus->mu += scale * (psi_psi * mu_drive - cross * psi_drive);
    bus->psi += scale * (cross * mu_drive + mu_mu * psi_drive);
    bus->psi += scale * cross * gradient_step_setpoints_implicitly(bus, scale * psi_psi);
}

/*
 * With a link down, the agents see the grid without that line. They can then misjudge which units
 * relieve a limit, and a rising sigma would only make matters worse. So word of an outage spreads
 * to every bus, and holds the sigmas down while it lasts. Returns whether it is fresh here.
 */
static bool spread_outages(struct law_bus *bus)
{
    const struct briefing *briefing = bus->briefing;
    const struct line_reading *readings = measurement_lines(bus->measurement);
    const struct half_line *halves = bus->state;
    double now = (double)bus->tick;

    double outage_tick = 0;
    for (size_t i = 0; i < briefing->line_count; i++) {
        const struct law_line *line = &bus->lines[i];
        double heard_tick = line->link == LINK_LIVE ? line->received.at[OUTAGE_TICK] : now;
        if (readings[i].closed)
            outage_tick = clamp(heard_tick, outage_tick, now);
    }
    for (size_t i = 0; i < briefing->line_count; i++) {
        struct law_line *line = &bus->lines[i];
        line->sent.at[OUTAGE_TICK] = outage_tick;
        if (!halves[i].limit)
            continue;
        bool is_degraded =
            outage_tick > 0 && now - outage_tick <= OUTAGE_MEMORY_HOPS * line->age_ticks;
        halves[i].limit->sigma_max = at_most(
            briefing->gains.sigma_max, is_degraded ? briefing->gains.sigma_max_degraded : INFINITY);
    }
    return outage_tick > 0 && now - outage_tick <= OUTAGE_MEMORY_HOPS;
}

static void step(struct law_bus *bus)
{
    struct half_line *halves = bus->state;
    double old_mu = bus->mu;
    double old_psi = bus->psi;

    bool is_near_outage = spread_outages(bus);
    for (size_t i = 0; i < bus->briefing->line_count; i++)
        half_line_receive(&halves[i], bus, i);
    if (bus->live_link_count > 0)
        step_bus(bus);
    else
        local_law.step(bus);

    /* A few buses cut off from every unit would wind mu up on any mismatch of their sensors. */
    if (is_near_outage) {
        double highest_price = at_least(fabs(old_mu), bus->briefing->gains.price_max);
        bus->mu = clamp(bus->mu, -highest_price, highest_price);
    }
    for (size_t i = 0; i < bus->briefing->line_count; i++)
        half_line_send(&halves[i], bus, i, bus->mu - old_mu, bus->psi - old_psi);
}

/* What psi would be if this line's q were zero. */
static double psi_seen_through(const struct law_bus *bus, size_t line)
{
    double y = 2 * bus->briefing->lines[line].susceptance_mw_per_rad;
    return bus->lines[line].received.at[WAVE_V] +
           measurement_lines(bus->measurement)[line].flow_mw / y;
}

/* What mu - sigma is, given this line's q. */
static double mu_seen_through(const struct law_bus *bus, size_t line, double q)
{
    const struct briefed_line *briefed = &bus->briefing->lines[line];
    double f = measurement_lines(bus->measurement)[line].flow_mw;
    return bus->lines[line].received.at[WAVE_U] + briefed->gains.r_mu * f +
           q / (2 * briefed->susceptance_mw_per_rad);
}

/*
 * Solves the waves for the state that is at rest with the measured flows: the q sum to zero. Far
 * from rest the answer can be wild, and agents that rejoin by turns would amplify it, so it is
 * bounded.
 */
static void resume(struct law_bus *bus)
{
    const struct briefing *briefing = bus->briefing;
    struct half_line *halves = bus->state;

    double weight = 0;
    double psi_sum = 0;
    for (size_t i = 0; i < briefing->line_count; i++) {
        if (law_hears(bus, i)) {
            weight += 1 / briefing->lines[i].gains.r_psi;
            psi_sum += psi_seen_through(bus, i) / briefing->lines[i].gains.r_psi;
        }
    }
    if (weight == 0)
        return;
    bus->psi = psi_sum / weight;

    double highest_price = fmax(briefing->gains.price_max, briefing->gains.sigma_max);
    double ceiling = SIGMA_SHARE * briefing->gains.sigma_max;
    double count = 0;
    double mu_sum = 0;
    for (size_t i = 0; i < briefing->line_count; i++) {
        if (law_hears(bus, i)) {
            halves[i].u = bus->lines[i].received.at[WAVE_U];
            halves[i].v = bus->lines[i].received.at[WAVE_V];
            halves[i].q = (psi_seen_through(bus, i) - bus->psi) / briefing->lines[i].gains.r_psi;
            count += !halves[i].limit;
            mu_sum += halves[i].limit ? 0 : mu_seen_through(bus, i, halves[i].q);
        }
    }
    if (count > 0)
        bus->mu = clamp(mu_sum / count, -highest_price, highest_price);

    /* On a limited line, the price that is left over is sigma, if that side has a limit. */
    for (size_t i = 0; i < briefing->line_count; i++) {
        if (law_hears(bus, i) && halves[i].limit) {
            double sigma = bus->mu - mu_seen_through(bus, i, halves[i].q);
            bus->lines[i].sigma_plus =
                isfinite(briefing->lines[i].max_mw) ? clamp(sigma, 0, ceiling) : 0;
            bus->lines[i].sigma_minus =
                isfinite(briefing->lines[i].min_mw) ? clamp(-sigma, 0, ceiling) : 0;
        }
    }
}

const struct law passive_law = {
    .value_count = PASSIVE_VALUE_COUNT,
    .create = create,
    .resume = resume,
    .step = step,
};
