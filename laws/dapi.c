/*
 * Distributed averaging integral control (Simpson-Porco et al., 2015). Each bus integrates its own
 * frequency into a price, and pulls that price towards its neighbours'. It knows no line limits.
 */
#include "laws/integral.h"

#define AVERAGING_PER_TICK 0.5

enum {
    MU,
    VALUE_COUNT
};

enum {
    INTEGRAL = OFCNET_PRICE_GAIN_COUNT,
    AVERAGING,
    PRICE_MAX,
    GAIN_COUNT
};

static const struct ofcnet_gain gains[GAIN_COUNT] = {
    OFCNET_PRICE_GAINS,
    [INTEGRAL] = INTEGRAL_GAIN,
    [AVERAGING] = {"averaging_per_s", "How fast a price is pulled towards each neighbour's.",
                   OFCNET_EACH_BUS, OFCNET_NOT_NEGATIVE},
    [PRICE_MAX] = PRICE_MAX_GAIN,
};

static void tune(struct ofcnet_tuning *tuning)
{
    ofcnet_tune_price(tuning);
    ofcnet_tune_all(tuning, INTEGRAL, ofcnet_integral_gain(tuning, INTEGRAL_TIME_CONSTANT_TICKS));
    ofcnet_tune_all(tuning, AVERAGING, AVERAGING_PER_TICK / tuning->tick_s);
    ofcnet_tune_all(tuning, PRICE_MAX, PRICE_MAX_FACTOR * tuning->price);
}

static void resume(struct ofcnet_bus *bus)
{
    double count = 0;
    double sum = 0;
    for (size_t i = 0; i < bus->link_count; i++) {
        if (bus->links[i].is_heard) {
            count++;
            sum += bus->links[i].received[MU];
        }
    }
    if (count > 0)
        bus->mu = sum / count;
}

/* Averaging takes a weighted mean of old prices, which no rate and no delay can make grow. */
static void step(struct ofcnet_bus *bus)
{
    double pull = bus->gains[AVERAGING] * bus->tick_s;
    double weight = 1;
    double sum = bus->mu;
    for (size_t i = 0; i < bus->link_count; i++) {
        if (bus->links[i].is_live) {
            weight += pull;
            sum += pull * bus->links[i].received[MU];
        }
    }
    double rise = bus->gains[INTEGRAL] * bus->frequency_hz * bus->elapsed_s;
    bus->mu = clamp(sum / weight + rise, -bus->gains[PRICE_MAX], bus->gains[PRICE_MAX]);
    bus->is_at_ceiling = fabs(bus->mu) == bus->gains[PRICE_MAX];
    ofcnet_follow_price(bus, 0);

    for (size_t i = 0; i < bus->link_count; i++)
        bus->links[i].sent[MU] = bus->mu;
}

const struct ofcnet_law dapi_law = {
    .version = OFCNET_LAW_VERSION,
    .name = "dapi",
    .gains = gains,
    .gain_count = GAIN_COUNT,
    .value_count = VALUE_COUNT,
    .tune = tune,
    .resume = resume,
    .step = step,
};
