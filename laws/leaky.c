/*
 * The leaky integrator (Weitenberg et al., 2019). Each bus integrates its own frequency and forgets
 * slowly. Forgetting makes all prices end equal with no messages, and leaves a frequency error.
 */
#include "laws/integral.h"

#define LEAK_TICKS 500

enum {
    INTEGRAL = OFCNET_PRICE_GAIN_COUNT,
    LEAK_S,
    GAIN_COUNT
};

static const struct ofcnet_gain gains[GAIN_COUNT] = {
    OFCNET_PRICE_GAINS,
    [INTEGRAL] = INTEGRAL_GAIN,
    [LEAK_S] = {"leak_s", "The time constant with which the price is forgotten.", OFCNET_EACH_BUS,
                OFCNET_POSITIVE},
};

static void tune(struct ofcnet_tuning *tuning)
{
    ofcnet_tune_price(tuning);
    ofcnet_tune_all(tuning, INTEGRAL, ofcnet_integral_gain(tuning, INTEGRAL_TIME_CONSTANT_TICKS));
    ofcnet_tune_all(tuning, LEAK_S, LEAK_TICKS * tuning->tick_s);
}

static void step(struct ofcnet_bus *bus)
{
    double rise = bus->gains[INTEGRAL] * bus->frequency_hz * bus->elapsed_s;

    /* Backward Euler, which is stable at any leak. */
    bus->mu = (bus->mu + rise) / (1 + bus->elapsed_s / bus->gains[LEAK_S]);
    ofcnet_follow_price(bus, 0);
}

const struct ofcnet_law leaky_law = {
    .version = OFCNET_LAW_VERSION,
    .name = "leaky",
    .gains = gains,
    .gain_count = GAIN_COUNT,
    .tune = tune,
    .step = step,
};
