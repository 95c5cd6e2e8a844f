/*
 * The recent past of one value, in a fixed space. The last few ticks are kept exactly; further
 * back, samples lie ever wider apart, and the value between them is taken on a straight line.
 */
#pragma once

#include <stdint.h>

enum {
    PAST_SAMPLES = 32, /* in each level */
    PAST_LEVELS = 6, /* each with samples four times as far apart; that reaches 30,720 ticks back */
};

/* A zeroed one says that the value has been 0 for ever. */
struct past {
    int64_t newest_tick; /* counted from its own start */
    double samples[PAST_LEVELS][PAST_SAMPLES];
};

/* Moves on by one tick. */
void past_add(struct past *past, double value);

/* The value so many ticks before the newest. Beyond its reach, that is the oldest that it has. */
double past_at(const struct past *past, double age_ticks);
