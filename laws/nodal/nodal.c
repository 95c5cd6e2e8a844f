/*
 * The nodal law, which is ofcnet's own and not the paper's. It splits a bus's price as a market
 * does: mu = lambda + pi. The frequency moves the energy price lambda at every bus at once, so no
 * message is needed to restore it. Messages make the lambdas agree, and spread the congestion price
 * pi from the lines that are at their limits. docs/nodal.md derives it.
 */
#include "laws/nodal/limit.h"
#include "laws/nodal/past.h"
#include "laws/nodal/tuning.h"

/* The share of its old price that a bus keeps, beside the mean of its waves. */
#define INERTIA 0.05

/* The share of a new wave that is taken in each tick, on a link with no delay. */
#define WAVE_SMOOTHING 0.8

/* A silent link's congestion wave stays for this long, and then fades at the same pace. */
#define PRICE_MEMORY_TICKS 1000

/* A loop is well damped if its time constant is this many times its delay. */
#define TIME_CONSTANT_PER_DELAY 2.5

/* What is passed on of an age at each hop, so that old and distant news dies out. */
#define SETPOINT_AGE_KEPT 0.95
#define LINK_AGE_KEPT 0.8

/* How much of the gap between a limit's two ends closes within the limit's time constant. */
#define EVENING_SHARE 0.1

enum {
    ENERGY_WAVE,
    CONGESTION_WAVE,
    SETPOINT_AGE,           /* the greatest that the sender has heard of */
    LINK_AGE,               /* likewise */
    LIMIT_PRICE = LINK_AGE, /* in its place on a limited line: the sender's integral */
    VALUE_COUNT
};

/* The waves that come in along one link, smoothed. */
struct line_end {
    double u;
    double v;
    int64_t heard_tick;
    struct limit *limit; /* NULL if the line has none */
};

struct nodal {
    double lambda;
    double pi;
    double risen;          /* the sum of all that this bus's own frequency has added to lambda */
    struct line_end *ends; /* by link */
    size_t line_count;     /* 0 unless the links are the lines, which the congestion price needs */
    struct past past;      /* of `risen` */
};

static void start(struct ofcnet_bus *bus)
{
    struct nodal *nodal = bus->allocate(bus, 1, sizeof *nodal);
    nodal->ends = bus->allocate(bus, bus->link_count, sizeof *nodal->ends);
    nodal->line_count = bus->links_are_lines ? bus->line_count : 0;
    for (size_t i = 0; i < nodal->line_count; i++) {
        if (isfinite(bus->lines[i].min_mw) || isfinite(bus->lines[i].max_mw)) {
            nodal->ends[i].limit = bus->allocate(bus, 1, sizeof(struct limit));
            limit_start(nodal->ends[i].limit, &bus->lines[i], 0);
        }
    }
    bus->state = nodal;
}

/* Smoothing damps a link's echoes only if its time constant grows with the link's delay. */
static double smoothing_share(const struct ofcnet_link *link)
{
    return WAVE_SMOOTHING / (WAVE_SMOOTHING + (1 - WAVE_SMOOTHING) * link->delay_ticks);
}

/*
 * What half a line of unit resistance sends on, when this wave comes in and the bus has this price.
 */
static double reflect(double wave, double price, double impedance)
{
    return wave + 2 * impedance / (0.5 + impedance) * (price - wave);
}

static double net_sigma(const struct ofcnet_line *line)
{
    return line->sigma_plus - line->sigma_minus;
}

/*
 * Returns the ticks that pass from a change of the frequency to the units' answer. Every bus's rise
 * moves every unit, so all must hear of setpoints that are late.
 */
static double spread_lag(struct ofcnet_bus *bus)
{
    double age_ticks = 0;
    for (size_t i = 0; i < bus->unit_count; i++)
        if (bus->units[i].is_commanded)
            age_ticks = bus->setpoint_age_ticks;
    for (size_t i = 0; i < bus->link_count; i++)
        if (bus->links[i].is_heard)
            age_ticks =
                at_least(age_ticks, SETPOINT_AGE_KEPT * bus->links[i].received[SETPOINT_AGE]);
    for (size_t i = 0; i < bus->link_count; i++)
        bus->links[i].sent[SETPOINT_AGE] = age_ticks;
    return age_ticks + bus->measurement_age_ticks;
}

/*
 * How far the frequency moves lambda in this step. It stops where no unit could follow any further.
 */
static double find_rise(struct ofcnet_bus *bus, double lag_ticks)
{
    double restoring_s = bus->gains[RESTORING_S];
    double allowed_s = TIME_CONSTANT_PER_DELAY * lag_ticks * bus->tick_s + restoring_s / 2;
    double rise = bus->gains[INTEGRAL] * at_most(restoring_s / allowed_s, 1) * bus->frequency_hz *
                  bus->elapsed_s;
    bool is_wound_up = rise * bus->mu > 0 && fabs(bus->mu) >= bus->gains[PRICE_MAX];
    bus->is_at_ceiling |= is_wound_up;
    return is_wound_up ? 0 : rise;
}

/*
 * A wave on its way has missed the rises since it was sent. The receiver adds its own, so that all
 * prices move together and no link's delay enters the frequency's loop.
 */
static void step_energy(struct ofcnet_bus *bus, double rise)
{
    struct nodal *nodal = bus->state;
    for (long missed = lround(bus->elapsed_s / bus->tick_s) - 1; missed > 0; missed--)
        past_add(&nodal->past, nodal->risen);
    nodal->risen += rise;
    nodal->lambda += rise;
    past_add(&nodal->past, nodal->risen);

    double count = 0;
    double sum = 0;
    for (size_t i = 0; i < bus->link_count; i++) {
        const struct ofcnet_link *link = &bus->links[i];
        if (!link->is_heard)
            continue;
        count++;
        double missed = nodal->risen - past_at(&nodal->past, link->age_ticks);
        double *u = &nodal->ends[i].u;
        *u += rise;
        *u += smoothing_share(link) * (link->received[ENERGY_WAVE] + missed - *u);
        sum += *u;
    }
    if (count > 0)
        nodal->lambda = (INERTIA * nodal->lambda + sum / count) / (1 + INERTIA);

    for (size_t i = 0; i < bus->link_count; i++) {
        if (!bus->links[i].is_heard)
            nodal->ends[i].u = nodal->lambda;
        bus->links[i].sent[ENERGY_WAVE] =
            reflect(nodal->ends[i].u, nodal->lambda, bus->gains[ENERGY_IMPEDANCE]);
    }
}

/* The age of the slowest link near here. A limited line's message has no room to pass it on. */
static double spread_link_age(struct ofcnet_bus *bus)
{
    const struct nodal *nodal = bus->state;
    double age_ticks = 1;
    for (size_t i = 0; i < bus->link_count; i++) {
        const struct ofcnet_link *link = &bus->links[i];
        double beyond_ticks = nodal->ends[i].limit ? 0 : LINK_AGE_KEPT * link->received[LINK_AGE];
        if (link->is_heard)
            age_ticks = at_least(age_ticks, at_least(link->age_ticks, beyond_ticks));
    }
    for (size_t i = 0; i < bus->link_count; i++)
        bus->links[i].sent[LINK_AGE] = age_ticks;
    return age_ticks;
}

/*
 * The two ends see the flow from opposite sides. They even out their shares, whatever their meters
 * say.
 */
static void step_limits(struct ofcnet_bus *bus, double ticks)
{
    const struct nodal *nodal = bus->state;
    for (size_t i = 0; i < nodal->line_count; i++) {
        struct limit *limit = nodal->ends[i].limit;
        struct ofcnet_link *link = &bus->links[i];
        if (!limit)
            continue;
        if (link->is_heard)
            limit->integral -=
                EVENING_SHARE / ticks * (limit->integral + link->received[LIMIT_PRICE]);
        if (bus->lines[i].is_closed)
            limit_step(limit, bus, &bus->lines[i], ticks);
        else
            limit_start(limit, &bus->lines[i], 0);
        link->sent[LIMIT_PRICE] = limit->integral;
    }
}

/* The mean of what the closed lines offer, by their weights; `otherwise` if there are none. */
static double offered_pi(const struct ofcnet_bus *bus, double otherwise)
{
    const struct nodal *nodal = bus->state;
    double weight = 0;
    double sum = 0;
    for (size_t i = 0; i < nodal->line_count; i++) {
        const struct ofcnet_line *line = &bus->lines[i];
        if (line->is_closed) {
            weight += line->gains[WEIGHT];
            sum += line->gains[WEIGHT] * (nodal->ends[i].v + net_sigma(line));
        }
    }
    return weight > 0 ? sum / weight : otherwise;
}

static void step_congestion(struct ofcnet_bus *bus)
{
    struct nodal *nodal = bus->state;
    for (size_t i = 0; i < nodal->line_count; i++) {
        const struct ofcnet_link *link = &bus->links[i];
        double *v = &nodal->ends[i].v;
        if (link->is_heard) {
            *v += smoothing_share(link) * (link->received[CONGESTION_WAVE] - *v);
            nodal->ends[i].heard_tick = bus->tick;
        } else if (bus->tick - nodal->ends[i].heard_tick > PRICE_MEMORY_TICKS) {
            *v *= 1 - 1.0 / PRICE_MEMORY_TICKS;
        }
    }
    nodal->pi = (INERTIA * nodal->pi + offered_pi(bus, nodal->pi)) / (1 + INERTIA);

    for (size_t i = 0; i < nodal->line_count; i++) {
        if (!bus->lines[i].is_closed)
            nodal->ends[i].v = nodal->pi;
        bus->links[i].sent[CONGESTION_WAVE] =
            reflect(nodal->ends[i].v, nodal->pi - net_sigma(&bus->lines[i]),
                    bus->gains[CONGESTION_IMPEDANCE]);
    }
}

static void step(struct ofcnet_bus *bus)
{
    const struct nodal *nodal = bus->state;
    double lag_ticks = spread_lag(bus);
    step_energy(bus, find_rise(bus, lag_ticks));
    step_limits(bus, bus->gains[LIMIT_TICKS] + bus->gains[CROSSING_HOPS] * spread_link_age(bus) +
                         TIME_CONSTANT_PER_DELAY * lag_ticks);
    step_congestion(bus);
    bus->mu = nodal->lambda + nodal->pi;
    bus->psi = nodal->pi;
    ofcnet_follow_price(bus, 0);
}

/* At rest the incoming waves fix both prices, and the far end of a line holds the same sigma. */
static void resume(struct ofcnet_bus *bus)
{
    struct nodal *nodal = bus->state;
    double count = 0;
    double sum = 0;
    for (size_t i = 0; i < bus->link_count; i++) {
        const struct ofcnet_link *link = &bus->links[i];
        struct line_end *end = &nodal->ends[i];
        if (!link->is_heard)
            continue;
        end->u = link->received[ENERGY_WAVE];
        end->v = link->received[CONGESTION_WAVE];
        if (end->limit)
            limit_start(end->limit, &bus->lines[i], -link->received[LIMIT_PRICE]);
        sum += end->u;
        count++;
    }
    nodal->pi = offered_pi(bus, 0);
    nodal->lambda = count > 0 ? sum / count : bus->mu - nodal->pi;
}

const struct ofcnet_law nodal_law = {
    .version = OFCNET_LAW_VERSION,
    .name = "nodal",
    .gains = nodal_gains,
    .gain_count = NODAL_GAIN_COUNT,
    .value_count = VALUE_COUNT,
    .needs_lines_for_limits = true,
    .unwatched_values = 1 << SETPOINT_AGE | 1 << LINK_AGE,
    .tune = nodal_tune,
    .start = start,
    .resume = resume,
    .step = step,
};
