/* Seeded random streams (SplitMix64, Steele, Lea and Flood 2014): the same on every machine. */
#pragma once

#include <stdint.h>

struct random {
    uint64_t state;
};

/* Streams of one seed are independent, so adding noise does not change which messages are lost. */
enum random_purpose {
    RANDOM_LINK,
    RANDOM_MEASUREMENT_PATH,
    RANDOM_SETPOINT_PATH,
    RANDOM_SENSOR,
    RANDOM_SERIES,
    RANDOM_TEST,
    RANDOM_TAMPER,
};

struct random random_stream(uint64_t seed, enum random_purpose purpose, uint64_t index);

uint64_t random_bits(struct random *random);

/* Uniform on [0, 1). */
double random_uniform(struct random *random);

/* Mean 0, standard deviation 1. */
double random_normal(struct random *random);
