/*
 * A law to copy. Each bus integrates its own frequency into a price, but leaves small errors alone.
 *
 *     cc -shared -fPIC $(pkg-config --cflags ofcnet) deadband.c -o deadband.so
 *     ofcnet sim distributed --set control.law=deadband.so --set control.gains.deadband_hz=0.01
 */
#include <ofcnet/price.h>

#define TIME_CONSTANT_TICKS 25

enum {
    DEADBAND_HZ = OFCNET_PRICE_GAIN_COUNT,
    INTEGRAL,
    GAIN_COUNT
};

static const struct ofcnet_gain gains[GAIN_COUNT] = {
    OFCNET_PRICE_GAINS,
    [DEADBAND_HZ] = {.name = "deadband_hz",
                     .help = "The frequency error that is left alone.",
                     .max = 1,
                     .fallback = 0.005},
    [INTEGRAL] = {.name = "integral_per_hz_s",
                  .help = "How fast the price moves for each Hz beyond the band.",
                  OFCNET_NOT_NEGATIVE},
};

static void tune(struct ofcnet_tuning *tuning)
{
    ofcnet_tune_price(tuning);
    ofcnet_tune_all(tuning, INTEGRAL, ofcnet_integral_gain(tuning, TIME_CONSTANT_TICKS));
}

static void step(struct ofcnet_bus *bus)
{
    double band_hz = bus->gains[DEADBAND_HZ];
    double beyond_hz = bus->frequency_hz - ofcnet_clamp(bus->frequency_hz, -band_hz, band_hz);
    bus->mu += bus->gains[INTEGRAL] * beyond_hz * bus->elapsed_s;
    ofcnet_follow_price(bus, 0);
}

const struct ofcnet_law ofcnet_law = {
    .version = OFCNET_LAW_VERSION,
    .name = "deadband",
    .gains = gains,
    .gain_count = GAIN_COUNT,
    .tune = tune,
    .step = step,
};
