/*
 * Central automatic generation control. One bus runs a PI controller on its frequency, and every
 * unit follows the resulting price. The other buses pass on the newest price that they have heard,
 * so it finds its own way round a cut link; units that it cannot reach keep the last one.
 */
#include "laws/integral.h"

#define TICKS_PER_HOP 10
#define PROPORTIONAL_SHARE 0.25

enum {
    MU,
    ISSUED_TICK,
    VALUE_COUNT
};

enum {
    INTEGRAL = OFCNET_PRICE_GAIN_COUNT,
    PROPORTIONAL,
    PRICE_MAX,
    GAIN_COUNT
};

static const struct ofcnet_gain gains[GAIN_COUNT] = {
    OFCNET_PRICE_GAINS,
    [INTEGRAL] = INTEGRAL_GAIN,
    [PROPORTIONAL] = {"proportional_per_hz", "The price for each Hz of error.", OFCNET_EACH_BUS,
                      OFCNET_NOT_NEGATIVE},
    [PRICE_MAX] = PRICE_MAX_GAIN,
};

struct agc {
    double integral;    /* at the central bus */
    double issued_tick; /* of the price in `mu` */
};

/* The price takes a tick for each hop, so the loop must be slower on a wider grid. */
static void tune(struct ofcnet_tuning *tuning)
{
    double ticks = fmax(INTEGRAL_TIME_CONSTANT_TICKS, TICKS_PER_HOP * tuning->radius_hops);
    double integral = ofcnet_integral_gain(tuning, ticks);
    ofcnet_tune_price(tuning);
    ofcnet_tune_all(tuning, INTEGRAL, integral);
    ofcnet_tune_all(tuning, PROPORTIONAL, PROPORTIONAL_SHARE * integral * ticks * tuning->tick_s);
    ofcnet_tune_all(tuning, PRICE_MAX, PRICE_MAX_FACTOR * tuning->price);
}

static void start(struct ofcnet_bus *bus)
{
    bus->state = bus->allocate(bus, 1, sizeof(struct agc));
}

/* A false tick from the future would outrank every true price, long after the lie had ended. */
static void take_newest_price(struct ofcnet_bus *bus)
{
    struct agc *agc = bus->state;
    for (size_t i = 0; i < bus->link_count; i++) {
        const struct ofcnet_link *link = &bus->links[i];
        double issued_tick = link->received[ISSUED_TICK];
        if (link->is_heard && issued_tick > agc->issued_tick && issued_tick <= (double)bus->tick) {
            agc->issued_tick = issued_tick;
            bus->mu = link->received[MU];
        }
    }
}

static void issue_price(struct ofcnet_bus *bus)
{
    struct agc *agc = bus->state;
    double rise = bus->gains[INTEGRAL] * bus->frequency_hz * bus->elapsed_s;

    agc->integral = clamp(agc->integral + rise, -bus->gains[PRICE_MAX], bus->gains[PRICE_MAX]);
    bus->is_at_ceiling = fabs(agc->integral) == bus->gains[PRICE_MAX];
    agc->issued_tick = (double)bus->tick;
    bus->mu = agc->integral + bus->gains[PROPORTIONAL] * bus->frequency_hz;
}

/* A restarted centre gets its own last price back from its neighbours. */
static void resume(struct ofcnet_bus *bus)
{
    struct agc *agc = bus->state;
    take_newest_price(bus);
    agc->integral = bus->mu;
}

static void step(struct ofcnet_bus *bus)
{
    const struct agc *agc = bus->state;
    if (bus->is_central)
        issue_price(bus);
    else
        take_newest_price(bus);
    ofcnet_follow_price(bus, 0);

    for (size_t i = 0; i < bus->link_count; i++) {
        bus->links[i].sent[MU] = bus->mu;
        bus->links[i].sent[ISSUED_TICK] = agc->issued_tick;
    }
}

const struct ofcnet_law agc_law = {
    .version = OFCNET_LAW_VERSION,
    .name = "agc",
    .gains = gains,
    .gain_count = GAIN_COUNT,
    .value_count = VALUE_COUNT,
    .unwatched_values = 1 << ISSUED_TICK,
    .tune = tune,
    .start = start,
    .resume = resume,
    .step = step,
};
