#include "laws/distributed/half_line.h"

#include "laws/distributed/gradient.h"

/* A silent line's q and sigma fade with this time constant, so prices outlast a short outage. */
#define PRICE_MEMORY_TICKS 500

/* What is left once the midpoint is eliminated. */
static struct admittance admittance_of(double y, double r_mu, double r_psi)
{
    double g = y / (1 + y * y * r_mu * r_psi);
    return (struct admittance){.a = g * y * r_psi, .g = g, .d = g * y * r_mu};
}

void half_line_init(struct half_line *half, struct arena *arena, const struct briefed_line *briefed)
{
    bool is_limited = isfinite(briefed->min_mw) || isfinite(briefed->max_mw);
    *half = (struct half_line){
        .limit = is_limited ? ARENA_NEW(arena, struct half_limit, 1) : NULL,
        .y = 2 * briefed->susceptance_mw_per_rad,
        .r_mu = briefed->gains.r_mu,
        .r_psi = briefed->gains.r_psi,
    };
}

static double net_sigma(const struct law_line *line)
{
    return line->sigma_plus - line->sigma_minus;
}

static void move_flows(struct half_line *half, double mu_change, double psi_change)
{
    const struct admittance *by = &half->admittance;
    half->f += by->a * mu_change + by->g * psi_change;
    half->q += by->g * mu_change - by->d * psi_change;
}

/* Smoothing damps a link's echoes only if its time constant grows with the link's delay. */
static void smooth_wave(struct half_line *half, const struct law_line *line, double share)
{
    if (line->delay_ticks > 1)
        share /= share + (1 - share) * line->delay_ticks;
    half->u += share * (line->received.at[WAVE_U] - half->u);
    half->v += share * (line->received.at[WAVE_V] - half->v);
}

/*
 * A sigma stepped on the old flow would feed energy into the link. So one that is free to move
 * takes a backward step, in which it acts as a resistance. Returns the part of it that f does not
 * move.
 */
static double anticipate_sigmas(struct half_line *half, const struct law_bus *bus, size_t index)
{
    const struct briefed_line *briefed = &bus->briefing->lines[index];
    const struct law_line *line = &bus->lines[index];
    double per_mw = gradient_sigma_per_mw(bus, index);
    double sigma = net_sigma(line);
    double r_mu = half->r_mu;
    double ceiling = SIGMA_SHARE * half->limit->sigma_max;

    if (line->sigma_plus > 0 && line->sigma_plus < ceiling) {
        sigma += per_mw * (half->limit->trim.mw - briefed->max_mw);
        r_mu += per_mw;
    }
    if (line->sigma_minus > 0 && line->sigma_minus < ceiling) {
        sigma += per_mw * (half->limit->trim.mw - briefed->min_mw);
        r_mu += per_mw;
    }
    half->admittance = admittance_of(half->y, r_mu, half->r_psi);
    return sigma;
}

/*
 * Without a link, a line carries what is measured on it. It still tethers psi: one left to float
 * would drift, and jolt the prices when the link came back. An open line does neither.
 */
static void hold(struct half_line *half, struct law_bus *bus, size_t index)
{
    const struct line_reading *reading = &measurement_lines(bus->measurement)[index];
    struct law_line *line = &bus->lines[index];
    double kept = reading->closed ? 1 - 1.0 / PRICE_MEMORY_TICKS : 0;
    double tether = reading->closed ? 1 / half->r_psi : 0;

    half->admittance = (struct admittance){.d = tether};
    half->f = reading->flow_mw;
    half->q *= kept;
    line->sigma_plus *= kept;
    line->sigma_minus *= kept;
}

void half_line_receive(struct half_line *half, struct law_bus *bus, size_t index)
{
    bool was_coupled = half->is_coupled;
    half->is_coupled = law_is_coupled(bus, index);
    if (!half->is_coupled) {
        hold(half, bus, index);
        return;
    }
    smooth_wave(half, &bus->lines[index], bus->briefing->gains.wave_smoothing);
    if (!was_coupled)
        half->admittance = admittance_of(half->y, half->r_mu, half->r_psi);
    double sigma = half->limit ? anticipate_sigmas(half, bus, index) : 0;
    half->f = 0;
    half->q = 0;
    move_flows(half, bus->mu - half->u - sigma, bus->psi - half->v);
}

static void step_limit(struct half_line *half, struct law_bus *bus, size_t index)
{
    const struct briefing *briefing = bus->briefing;
    double gap_mw = measurement_lines(bus->measurement)[index].flow_mw - half->f;
    gradient_step_sigmas(bus, index, half->f + half->limit->trim.mw, half->limit->sigma_max);

    /* Transients last longer over a slow link, so the trim's clock runs slower too. */
    trim_update(&half->limit->trim, gap_mw, briefing->tick_s / bus->lines[index].age_ticks,
                briefing->gains.flow_trim_s);
}

void half_line_send(struct half_line *half, struct law_bus *bus, size_t index, double mu_change,
                    double psi_change)
{
    struct law_line *line = &bus->lines[index];
    move_flows(half, mu_change, psi_change);

    if (!half->is_coupled) {
        /* It keeps the waves that would carry its f and q, so that it rejoins smoothly. */
        half->u = bus->mu - net_sigma(line) - half->q / half->y - half->r_mu * half->f;
        half->v = bus->psi - half->f / half->y + half->r_psi * half->q;
    } else if (half->limit) {
        step_limit(half, bus, index);
    }
    line->sent.at[WAVE_U] = half->u + 2 * half->r_mu * half->f;
    line->sent.at[WAVE_V] = half->v - 2 * half->r_psi * half->q;
}
