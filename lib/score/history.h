/*
 * The range of several signals over time, in bounded memory. Settling is judged against the optimum
 * of the final state, so it can only be worked out afterwards.
 *
 * It starts with one row per tick. When the rows run out, neighbours merge, and times found in it
 * are rounded up to the span of a row.
 */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "common/base/memory.h"

struct range {
    double low;
    double high;
};

struct history {
    struct range *rows; /* `width` ranges each */
    size_t width;
    size_t row_capacity;
    size_t ticks_per_row;
    size_t tick_count;
};

void history_init(struct history *history, struct arena *arena, size_t width);
void history_clear(struct history *history);
void history_add(struct history *history, const double *values);

/* How many ticks pass until a signal stays within `band`; -1 if it is outside in the last row. */
int64_t history_ticks_to_settle(const struct history *history, size_t signal, struct range band);

/*
 * The range of a signal from `skipped + length` ticks before the last to `skipped` ticks before it,
 * both included, as far as the history goes back. The history must not be empty.
 */
struct range history_range(const struct history *history, size_t signal, size_t skipped,
                           size_t length);
