/*
 * Ticks on the wall clock. Deadlines are absolute, so a late tick never shifts the ones
 * after it.
 */
#pragma once

#include <stdbool.h>
#include <uv.h>

#include "common/json/write.h"

/* Lateness is binned by eighths of an octave, from a microsecond up. */
enum {
    LATENESS_BINS_PER_OCTAVE = 8,
    LATENESS_BIN_COUNT = 32 * LATENESS_BINS_PER_OCTAVE
};

struct pacer {
    uv_poll_t poll;
    int timer;
    void (*on_tick)(void *data);
    void *data;
    double period_ns;
    uint64_t start_ns;
    uint64_t tick_count;
    uint64_t overruns; /* ticks that began more than a period late */
    double latest_ms;
    double worst_ms;
    uint64_t bins[LATENESS_BIN_COUNT];
};

/* The first call comes one period from now. */
bool pacer_start(struct pacer *pacer, uv_loop_t *loop, double period_s, void (*on_tick)(void *data),
                 void *data);

/* After the loop has closed. Accepts one that never started. */
void pacer_release(struct pacer *pacer);

void pacer_write(const struct pacer *pacer, struct json_writer *writer, const char *key);
