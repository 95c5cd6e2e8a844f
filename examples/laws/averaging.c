/*
 * A law that talks. Each bus integrates its frequency into a price, and averages that with its
 * neighbours', so that all units end at the same marginal cost.
 */
#include <ofcnet/price.h>

#define TIME_CONSTANT_TICKS 25

enum {
    INTEGRAL = OFCNET_PRICE_GAIN_COUNT,
    GAIN_COUNT
};

static const struct ofcnet_gain gains[GAIN_COUNT] = {
    OFCNET_PRICE_GAINS,
    [INTEGRAL] = {.name = "integral_per_hz_s",
                  .help = "How fast the price moves for each Hz of error.",
                  OFCNET_NOT_NEGATIVE},
};

static void tune(struct ofcnet_tuning *tuning)
{
    ofcnet_tune_price(tuning);
    ofcnet_tune_all(tuning, INTEGRAL, ofcnet_integral_gain(tuning, TIME_CONSTANT_TICKS));
}

static void step(struct ofcnet_bus *bus)
{
    double sum = bus->mu;
    for (size_t i = 0; i < bus->link_count; i++)
        if (bus->links[i].is_live)
            sum += bus->links[i].received[0];
    bus->mu = sum / (double)(1 + bus->live_link_count);
    bus->mu += bus->gains[INTEGRAL] * bus->frequency_hz * bus->elapsed_s;
    ofcnet_follow_price(bus, 0);

    for (size_t i = 0; i < bus->link_count; i++)
        bus->links[i].sent[0] = bus->mu;
}

/* After a restart, any neighbour's price is a better start than none. */
static void resume(struct ofcnet_bus *bus)
{
    for (size_t i = 0; i < bus->link_count; i++)
        if (bus->links[i].is_heard)
            bus->mu = bus->links[i].received[0];
}

const struct ofcnet_law ofcnet_law = {
    .version = OFCNET_LAW_VERSION,
    .name = "averaging",
    .gains = gains,
    .gain_count = GAIN_COUNT,
    .value_count = 1,
    .tune = tune,
    .resume = resume,
    .step = step,
};
