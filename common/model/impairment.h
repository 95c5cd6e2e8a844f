/* What can go wrong with a path that messages take, and with a sensor. */
#pragma once

#include <stdbool.h>

#include "common/json/schema.h"

enum {
    IMPAIRMENT_MAX_DELAY_MS = 60000,
    IMPAIRMENT_MAX_DELAY_TICKS = 100000
};

/* In an event, a NaN leaves that value as it is. */
struct impairment {
    double delay_ms;
    double jitter_ms;
    double loss;
    double burst_loss;
    double burst_ms;
    double duplication;
    double filter_s;
};

struct noise {
    double frequency_hz;
    double frequency_bias_hz;
    double flow_mw;
    double flow_bias_mw;
};

#define IMPAIRMENT_NONE ((struct impairment){.burst_ms = 200})

/* Table rows for a `struct impairment` called `impairment`. A missing key reads as `absent`. */
#define PATH_FIELDS(owner, absent)                                                                \
    ROW(KEYED(NUMBER, "delay_ms", owner, impairment.delay_ms), RANGE(0, IMPAIRMENT_MAX_DELAY_MS), \
        .fallback = (absent), .help = "Added delay, rounded to whole ticks."),                    \
        ROW(KEYED(NUMBER, "jitter_ms", owner, impairment.jitter_ms),                              \
            RANGE(0, IMPAIRMENT_MAX_DELAY_MS), .fallback = (absent),                              \
            .help = "Each delay varies uniformly by up to this much either way."),                \
        ROW(KEYED(NUMBER, "loss", owner, impairment.loss), RANGE(0, 1), .fallback = (absent),     \
            .help = "The share of messages lost at random."),                                     \
        ROW(KEYED(NUMBER, "burst_loss", owner, impairment.burst_loss), RANGE(0, 1),               \
            .fallback = (absent), .help = "The share of messages lost in bursts."),               \
        ROW(KEYED(NUMBER, "burst_ms", owner, impairment.burst_ms), RANGE(1, 3600000), UNSET,      \
            .help = "The mean length of a burst; 200 at the start."),                             \
        ROW(KEYED(NUMBER, "duplication", owner, impairment.duplication), RANGE(0, 1),             \
            .fallback = (absent), .help = "The share of messages that arrive twice.")

#define LINK_FIELDS(owner, absent)                                                 \
    PATH_FIELDS(owner, absent),                                                    \
        ROW(KEYED(NUMBER, "filter_s", owner, impairment.filter_s), RANGE(0, 3600), \
            .fallback = (absent),                                                  \
            .help = "The paper's delay model: a low-pass filter on received values.")

/* The same for a `struct noise` called `noise`. */
#define NOISE_FIELDS(owner, absent)                                                              \
    ROW(KEYED(NUMBER, "frequency_hz", owner, noise.frequency_hz), RANGE(0, 10),                  \
        .fallback = (absent), .help = "Standard deviation of each frequency sample."),           \
        ROW(KEYED(NUMBER, "frequency_bias_hz", owner, noise.frequency_bias_hz), RANGE(-10, 10),  \
            .fallback = (absent), .help = "Added to each frequency sample."),                    \
        ROW(KEYED(NUMBER, "flow_mw", owner, noise.flow_mw), RANGE(0, 1e6), .fallback = (absent), \
            .help = "Standard deviation of each flow sample."),                                  \
        ROW(KEYED(NUMBER, "flow_bias_mw", owner, noise.flow_bias_mw), RANGE(-1e6, 1e6),          \
            .fallback = (absent), .help = "Added to each sample of a flow out of the bus.")

/* Copies the values that `change` gives. */
void impairment_change(struct impairment *impairment, const struct impairment *change);
void noise_change(struct noise *noise, const struct noise *change);

/* Fails if the delay or the jitter is more ticks than a path can hold. */
bool impairment_check(const struct impairment *impairment, double tick_ms, struct error *error);

/* The same for any one length of time, which stands under this key. */
bool impairment_check_ticks(const char *key, double ms, double tick_ms, struct error *error);

bool impairment_equal(const struct impairment *first, const struct impairment *second);
bool impairment_is_none(const struct impairment *impairment);
bool noise_is_none(const struct noise *noise);

/* For writing either struct by itself. */
extern const struct schema impairment_schema;
extern const struct schema noise_schema;
