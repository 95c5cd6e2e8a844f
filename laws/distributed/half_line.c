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

void half_line_init(struct half_line *half, struct ofcnet_bus *bus, size_t index)
{
    const struct ofcnet_line *line = &bus->lines[index];
    bool is_limited = isfinite(line->min_mw) || isfinite(line->max_mw);
    *half = (struct half_line){
        .limit = is_limited ? bus->allocate(bus, 1, sizeof(struct half_limit)) : NULL,
        .y = 2 * line->susceptance_mw_per_rad,
        .r_mu = line->gains[R_MU],
        .r_psi = line->gains[R_PSI],
    };
}

static double net_sigma(const struct ofcnet_line *line)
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
static void smooth_wave(struct half_line *half, const struct ofcnet_link *link, double share)
{
    if (link->delay_ticks > 1)
        share /= share + (1 - share) * link->delay_ticks;
    half->u += share * (link->received[WAVE_U] - half->u);
    half->v += share * (link->received[WAVE_V] - half->v);
}

/*
 * A sigma stepped on the old flow would feed energy into the link. So one that is free to move
 * takes a backward step, in which it acts as a resistance. Returns the part of it that f does not
 * move.
 */
static double anticipate_sigmas(struct half_line *half, const struct ofcnet_bus *bus,
                                const struct ofcnet_line *line)
{
    double per_mw = gradient_sigma_per_mw(bus, line);
    double sigma = net_sigma(line);
    double r_mu = half->r_mu;
    double ceiling = SIGMA_SHARE * half->limit->sigma_max;

    if (line->sigma_plus > 0 && line->sigma_plus < ceiling) {
        sigma += per_mw * (half->limit->trim.mw - line->max_mw);
        r_mu += per_mw;
    }
    if (line->sigma_minus > 0 && line->sigma_minus < ceiling) {
        sigma += per_mw * (half->limit->trim.mw - line->min_mw);
        r_mu += per_mw;
    }
    half->admittance = admittance_of(half->y, r_mu, half->r_psi);
    return sigma;
}

/*
 * Without a link, a line carries what is measured on it. It still tethers psi: one left to float
 * would drift, and jolt the prices when the link came back. An open line does neither.
 */
static void hold(struct half_line *half, struct ofcnet_line *line)
{
    double kept = line->is_closed ? 1 - 1.0 / PRICE_MEMORY_TICKS : 0;
    double tether = line->is_closed ? 1 / half->r_psi : 0;

    half->admittance = (struct admittance){.d = tether};
    half->f = line->flow_mw;
    half->q *= kept;
    line->sigma_plus *= kept;
    line->sigma_minus *= kept;
}

static void receive_wave(struct half_line *half, const struct ofcnet_bus *bus,
                         const struct ofcnet_line *line, const struct ofcnet_link *link)
{
    smooth_wave(half, link, bus->gains[WAVE_SMOOTHING]);
    if (!half->is_coupled)
        half->admittance = admittance_of(half->y, half->r_mu, half->r_psi);
    double sigma = half->limit ? anticipate_sigmas(half, bus, line) : 0;
    half->f = 0;
    half->q = 0;
    move_flows(half, bus->mu - half->u - sigma, bus->psi - half->v);
}

void half_lines_receive(struct half_line *restrict halves, const struct ofcnet_bus *bus)
{
    for (size_t i = 0; i < bus->line_count; i++) {
        const struct ofcnet_link *link = &bus->links[i];
        if (link->is_live)
            receive_wave(&halves[i], bus, &bus->lines[i], link);
        else
            hold(&halves[i], &bus->lines[i]);
        halves[i].is_coupled = link->is_live;
    }
}

static void step_limit(struct half_line *half, struct ofcnet_bus *bus, size_t index)
{
    struct ofcnet_line *line = &bus->lines[index];
    double gap_mw = line->flow_mw - half->f;
    gradient_step_sigmas(bus, line, half->f + half->limit->trim.mw, half->limit->sigma_max);

    /* Transients last longer over a slow link, so the trim's clock runs slower too. */
    trim_update(&half->limit->trim, gap_mw, bus->tick_s / bus->links[index].age_ticks,
                bus->gains[FLOW_TRIM_S]);
}

static void send_wave(struct half_line *half, struct ofcnet_bus *bus, size_t index)
{
    double *sent = bus->links[index].sent;
    if (!half->is_coupled) {
        /* It keeps the waves that would carry its f and q, so that it rejoins smoothly. */
        half->u =
            bus->mu - net_sigma(&bus->lines[index]) - half->q / half->y - half->r_mu * half->f;
        half->v = bus->psi - half->f / half->y + half->r_psi * half->q;
    } else if (half->limit) {
        step_limit(half, bus, index);
    }
    sent[WAVE_U] = half->u + 2 * half->r_mu * half->f;
    sent[WAVE_V] = half->v - 2 * half->r_psi * half->q;
}

void half_lines_send(struct half_line *halves, struct ofcnet_bus *bus, double mu_change,
                     double psi_change)
{
    for (size_t i = 0; i < bus->line_count; i++) {
        move_flows(&halves[i], mu_change, psi_change);
        send_wave(&halves[i], bus, i);
    }
}
