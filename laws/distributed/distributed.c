/* Algorithm 1 over passive links: the bus's part. half_line.h has the lines'. */
#include "laws/distributed/gradient.h"
#include "laws/distributed/half_line.h"

/* An outage counts as over once it has had no mention for this many crossings of a link. */
#define OUTAGE_MEMORY_HOPS 100

static void start(struct ofcnet_bus *bus)
{
    struct half_line *halves = bus->allocate(bus, bus->line_count, sizeof *halves);
    for (size_t i = 0; i < bus->line_count; i++)
        half_line_init(&halves[i], bus, i);
    bus->state = halves;
}

/* One backward Euler step of equations 11f and 11h, which is a 2x2 solve, and then of 11d. */
static void step_bus(struct ofcnet_bus *bus)
{
    const struct half_line *halves = bus->state;

    /* [mu_mu, cross; -cross, psi_psi] (change of mu, change of psi) = (mu_drive, psi_drive) */
    double mu_mu = 1 / (bus->tick_s * bus->gains[EPS_MU]);
    double psi_psi = 1 / (bus->tick_s * bus->gains[EPS_PSI]);
    double cross = 0;
    double mu_drive = gradient_surplus_mw(bus);
    double psi_drive = 0;
    for (size_t i = 0; i < bus->line_count; i++) {
        mu_drive -= halves[i].f;
        psi_drive += halves[i].q;
        mu_mu += halves[i].admittance.a;
        psi_psi += halves[i].admittance.d;
        cross += halves[i].admittance.g;
    }

    double scale = 1 / (mu_mu * psi_psi + cross * cross);
    bus->mu += scale * (psi_psi * mu_drive - cross * psi_drive);
    bus->psi += scale * (cross * mu_drive + mu_mu * psi_drive);
    bus->psi += scale * cross * ofcnet_follow_price(bus, scale * psi_psi);
}

/*
 * With a link down, the agents see the grid without that line. They can then misjudge which units
 * relieve a limit, and a rising sigma would only make matters worse. So word of an outage spreads
 * to every bus, and holds the sigmas down while it lasts. Returns whether it is fresh here.
 */
static bool spread_outages(struct ofcnet_bus *bus)
{
    const struct half_line *halves = bus->state;
    double now = (double)bus->tick;

    double outage_tick = 0;
    for (size_t i = 0; i < bus->line_count; i++) {
        const struct ofcnet_link *link = &bus->links[i];
        double heard_tick = link->is_live ? link->received[OUTAGE_TICK] : now;
        if (bus->lines[i].is_closed)
            outage_tick = clamp(heard_tick, outage_tick, now);
    }
    for (size_t i = 0; i < bus->line_count; i++) {
        struct ofcnet_link *link = &bus->links[i];
        link->sent[OUTAGE_TICK] = outage_tick;
        if (!halves[i].limit)
            continue;
        bool is_degraded =
            outage_tick > 0 && now - outage_tick <= OUTAGE_MEMORY_HOPS * link->age_ticks;
        halves[i].limit->sigma_max =
            at_most(bus->gains[SIGMA_MAX], is_degraded ? bus->gains[SIGMA_MAX_DEGRADED] : INFINITY);
    }
    return outage_tick > 0 && now - outage_tick <= OUTAGE_MEMORY_HOPS;
}

static void step(struct ofcnet_bus *bus)
{
    struct half_line *halves = bus->state;
    double old_mu = bus->mu;
    double old_psi = bus->psi;

    bool is_near_outage = spread_outages(bus);
    half_lines_receive(halves, bus);
    if (bus->live_link_count > 0)
        step_bus(bus);
    else
        local_law.step(bus);

    /* A few buses cut off from every unit would wind mu up on any mismatch of their sensors. */
    if (is_near_outage) {
        double highest_price = at_least(fabs(old_mu), bus->gains[PRICE_MAX]);
        bus->is_at_ceiling = fabs(bus->mu) > highest_price;
        bus->mu = clamp(bus->mu, -highest_price, highest_price);
    }
    half_lines_send(halves, bus, bus->mu - old_mu, bus->psi - old_psi);
}

/* What psi would be if this line's q were zero. */
static double psi_seen_through(const struct ofcnet_bus *bus, size_t index)
{
    const struct ofcnet_line *line = &bus->lines[index];
    return bus->links[index].received[WAVE_V] + line->flow_mw / (2 * line->susceptance_mw_per_rad);
}

/* What mu - sigma is, given this line's q. */
static double mu_seen_through(const struct ofcnet_bus *bus, size_t index, double q)
{
    const struct ofcnet_line *line = &bus->lines[index];
    return bus->links[index].received[WAVE_U] + line->gains[R_MU] * line->flow_mw +
           q / (2 * line->susceptance_mw_per_rad);
}

/*
 * Solves the waves for the state that is at rest with the measured flows: the q sum to zero. Far
 * from rest the answer can be wild, and agents that rejoin by turns would amplify it, so it is
 * bounded.
 */
static void resume(struct ofcnet_bus *bus)
{
    struct half_line *halves = bus->state;

    double weight = 0;
    double psi_sum = 0;
    for (size_t i = 0; i < bus->line_count; i++) {
        if (bus->links[i].is_heard) {
            weight += 1 / halves[i].r_psi;
            psi_sum += psi_seen_through(bus, i) / halves[i].r_psi;
        }
    }
    if (weight == 0)
        return;
    bus->psi = psi_sum / weight;

    double highest_price = fmax(bus->gains[PRICE_MAX], bus->gains[SIGMA_MAX]);
    double ceiling = SIGMA_SHARE * bus->gains[SIGMA_MAX];
    double count = 0;
    double mu_sum = 0;
    for (size_t i = 0; i < bus->line_count; i++) {
        if (bus->links[i].is_heard) {
            halves[i].u = bus->links[i].received[WAVE_U];
            halves[i].v = bus->links[i].received[WAVE_V];
            halves[i].q = (psi_seen_through(bus, i) - bus->psi) / halves[i].r_psi;
            count += !halves[i].limit;
            mu_sum += halves[i].limit ? 0 : mu_seen_through(bus, i, halves[i].q);
        }
    }
    if (count > 0)
        bus->mu = clamp(mu_sum / count, -highest_price, highest_price);

    /* On a limited line, the price that is left over is sigma, if that side has a limit. */
    for (size_t i = 0; i < bus->line_count; i++) {
        if (bus->links[i].is_heard && halves[i].limit) {
            double sigma = bus->mu - mu_seen_through(bus, i, halves[i].q);
            bus->lines[i].sigma_plus =
                isfinite(bus->lines[i].max_mw) ? clamp(sigma, 0, ceiling) : 0;
            bus->lines[i].sigma_minus =
                isfinite(bus->lines[i].min_mw) ? clamp(-sigma, 0, ceiling) : 0;
        }
    }
}

const struct ofcnet_law distributed_law = {
    .version = OFCNET_LAW_VERSION,
    .name = "distributed",
    .gains = distributed_gains,
    .gain_count = DISTRIBUTED_GAIN_COUNT,
    .value_count = PASSIVE_VALUE_COUNT,
    .needs_lines = true,
    .unwatched_values = 1 << OUTAGE_TICK,
    .tune = distributed_tune,
    .start = start,
    .resume = resume,
    .step = step,
};
