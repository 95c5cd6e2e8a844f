/*
 * Algorithm 1 over passive links.
 *
 * Each line is cut at its midpoint, and its ends exchange the midpoint's (mu, psi) as waves. A late
 * or repeated wave adds no energy, so delay and loss slow the law but do not upset it. With y = 2B,
 * the half line from a bus to the midpoint carries
 *
 *     f = y (psi - psi_mid)             the virtual flow in eq:muM
 *     q = y (mu - mu_mid - sigma)       the line's term in eq:psi
 *
 * and the waves are
 *
 *     in:   u = mu_mid - r_mu f,   v = psi_mid + r_psi q
 *     out:  u = mu_mid + r_mu f,   v = psi_mid - r_psi q
 *
 * docs/control.md derives the step and explains what happens on a silent link.
 */
#include <math.h>

#include "agent/law/gradient.h"
#include "agent/law/trim.h"

enum {
    WAVE_U,
    WAVE_V,
    VALUE_COUNT
};

/* Each end of a line holds this share of the paper's sigmas. */
#define HALF 0.5

/* A silent line's last q fades with this time constant, which holds prices through short outages.
 */
#define PRICE_MEMORY_S 2.0

struct half_line {
    /* Eliminating the midpoint leaves f = a dmu + g dpsi and q = g dmu - d dpsi, where dmu is
     * mu - u - sigma and dpsi is psi - v. */
    double a;
    double g;
    double d;
    bool is_limited;
    bool is_coupled;

    double u; /* the incoming wave, smoothed */
    double v;
    double f;
    double q;
    struct trim trim;
};

static void *create(struct arena *arena, const struct briefing *briefing)
{
    struct half_line *halves = ARENA_NEW(arena, struct half_line, briefing->line_count);
    for (size_t i = 0; i < briefing->line_count; i++) {
        const struct briefed_line *line = &briefing->lines[i];
        double y = 2 * line->susceptance_mw_per_rad;
        halves[i].g = y / (1 + y * y * line->gains.r_mu * line->gains.r_psi);
        halves[i].a = halves[i].g * y * line->gains.r_psi;
        halves[i].d = halves[i].g * y * line->gains.r_mu;
        halves[i].is_limited = isfinite(line->min_mw) || isfinite(line->max_mw);
    }
    return halves;
}

static double net_sigma(const struct law_line *line)
{
    return line->sigma_plus - line->sigma_minus;
}

/* Smoothing damps a link's echoes only if its time constant grows with the link's delay. */
static double smoothing_share(const struct briefing *briefing, const struct law_line *line)
{
    double share = briefing->gains.wave_smoothing;
    return line->delay_ticks == 1 ? share : share / (share + (1 - share) * line->delay_ticks);
}

/* Without a link, or with its breaker open, a line carries what is measured on it. */
static void take_in_waves(struct law_bus *bus)
{
    const struct briefing *briefing = bus->briefing;
    const struct line_reading *readings = measurement_lines(bus->measurement);
    struct half_line *halves = bus->state;

    for (size_t i = 0; i < briefing->line_count; i++) {
        struct half_line *half = &halves[i];
        struct law_line *line = &bus->lines[i];
        half->is_coupled = law_is_coupled(bus, i);
        if (half->is_coupled) {
            double share = smoothing_share(briefing, line);
            half->u += share * (line->received.at[WAVE_U] - half->u);
            half->v += share * (line->received.at[WAVE_V] - half->v);
            continue;
        }
        double kept = readings[i].closed ? PRICE_MEMORY_S / (PRICE_MEMORY_S + briefing->tick_s) : 0;
        half->f = readings[i].flow_mw;
        half->q *= kept;
        half->trim.mw *= kept;
        line->sigma_plus *= kept;
        line->sigma_minus *= kept;
    }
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
        const struct half_line *half = &halves[i];
        if (!half->is_coupled) {
            mu_drive -= half->f;
            psi_drive += half->q;
            continue;
        }
        double dmu = bus->mu - half->u - net_sigma(&bus->lines[i]);
        double dpsi = bus->psi - half->v;
        mu_drive -= half->a * dmu + half->g * dpsi;
        psi_drive += half->g * dmu - half->d * dpsi;
        mu_mu += half->a;
        psi_psi += half->d;
        cross += half->g;
    }

    double scale = 1 / (mu_mu * psi_psi + cross * cross);
    bus->mu += scale * (psi_psi * mu_drive - cross * psi_drive);
    bus->psi += scale * (cross * mu_drive + mu_mu * psi_drive);
    bus->psi += scale * cross * gradient_step_setpoints_implicitly(bus, scale * psi_psi);
}

static void step_limit(struct law_bus *bus, size_t index)
{
    const struct briefing *briefing = bus->briefing;
    struct half_line *half = (struct half_line *)bus->state + index;
    double gap_mw = measurement_lines(bus->measurement)[index].flow_mw - half->f;

    /* Transients last longer over a slow link, so the trim's clock runs slower too. */
    trim_update(&half->trim, gap_mw, briefing->tick_s / bus->lines[index].age_ticks,
                briefing->gains.flow_trim_s);
    gradient_step_sigmas(bus, index, half->f + half->trim.mw, HALF);
}

/* An uncoupled line keeps the waves that would carry its f and q, so that it rejoins smoothly. */
static void send_waves(struct law_bus *bus)
{
    struct half_line *halves = bus->state;
    for (size_t i = 0; i < bus->briefing->line_count; i++) {
        const struct briefed_line *briefed = &bus->briefing->lines[i];
        struct half_line *half = &halves[i];
        struct law_line *line = &bus->lines[i];
        double r_mu = briefed->gains.r_mu;
        double r_psi = briefed->gains.r_psi;

        if (half->is_coupled) {
            double dmu = bus->mu - half->u - net_sigma(line);
            double dpsi = bus->psi - half->v;
            half->f = half->a * dmu + half->g * dpsi;
            half->q = half->g * dmu - half->d * dpsi;
            if (half->is_limited)
                step_limit(bus, i);
        } else {
            double y = 2 * briefed->susceptance_mw_per_rad;
            half->u = bus->mu - net_sigma(line) - half->q / y - r_mu * half->f;
            half->v = bus->psi - half->f / y + r_psi * half->q;
        }
        line->sent.at[WAVE_U] = half->u + 2 * r_mu * half->f;
        line->sent.at[WAVE_V] = half->v - 2 * r_psi * half->q;
    }
}

static void step(struct law_bus *bus)
{
    take_in_waves(bus);
    if (bus->live_link_count > 0)
        step_bus(bus);
    else
        local_law.step(bus);
    send_waves(bus);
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

/* Solves the waves for the state that is at rest with the measured flows: the q sum to zero. */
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

    double count = 0;
    double mu_sum = 0;
    for (size_t i = 0; i < briefing->line_count; i++) {
        if (law_hears(bus, i)) {
            halves[i].q = (psi_seen_through(bus, i) - bus->psi) / briefing->lines[i].gains.r_psi;
            count += !halves[i].is_limited;
            mu_sum += halves[i].is_limited ? 0 : mu_seen_through(bus, i, halves[i].q);
        }
    }
    if (count > 0)
        bus->mu = mu_sum / count;

    /* On a limited line, the price that is left over is sigma. */
    for (size_t i = 0; i < briefing->line_count; i++) {
        if (law_hears(bus, i) && halves[i].is_limited) {
            double sigma = bus->mu - mu_seen_through(bus, i, halves[i].q);
            bus->lines[i].sigma_plus = at_least(sigma, 0);
            bus->lines[i].sigma_minus = at_least(-sigma, 0);
        }
    }
}

const struct law passive_law = {
    .value_count = VALUE_COUNT,
    .create = create,
    .resume = resume,
    .step = step,
};
