#include "lib/score/history.h"

#include <stdbool.h>

enum {
    MOST_ROWS = 8192,
    FEWEST_ROWS = 64,
    BUDGET_BYTES = 16 << 20
};

void history_init(struct history *history, struct arena *arena, size_t width)
{
    history->width = width;
    history->row_capacity = MOST_ROWS;
    while (history->row_capacity > FEWEST_ROWS &&
           history->row_capacity * width * sizeof(struct range) > BUDGET_BYTES)
        history->row_capacity /= 2;
    history->rows = ARENA_NEW(arena, struct range, history->row_capacity * width);
    history_clear(history);
}

void history_clear(struct history *history)
{
    history->ticks_per_row = 1;
    history->tick_count = 0;
}

static struct range merge(struct range first, struct range second)
{
    return (struct range){at_most(first.low, second.low), at_least(first.high, second.high)};
}

static void halve_rows(struct history *history)
{
    size_t width = history->width;
    for (size_t row = 0; row < history->row_capacity / 2; row++) {
        const struct range *pair = history->rows + 2 * row * width;
        for (size_t i = 0; i < width; i++)
            history->rows[row * width + i] = merge(pair[i], pair[width + i]);
    }
    history->ticks_per_row *= 2;
}

void history_add(struct history *history, const double *values)
{
    if (history->tick_count == history->row_capacity * history->ticks_per_row)
        halve_rows(history);

    struct range *row =
        history->rows + history->tick_count / history->ticks_per_row * history->width;
    bool is_new_row = history->tick_count % history->ticks_per_row == 0;
    for (size_t i = 0; i < history->width; i++) {
        struct range point = {values[i], values[i]};
        row[i] = is_new_row ? point : merge(row[i], point);
    }
    history->tick_count++;
}

int64_t history_ticks_to_settle(const struct history *history, size_t signal, struct range band)
{
    size_t row_count = (history->tick_count + history->ticks_per_row - 1) / history->ticks_per_row;
    size_t settled_row = row_count;
    while (settled_row > 0) {
        struct range range = history->rows[(settled_row - 1) * history->width + signal];
        if (!(range.low >= band.low && range.high <= band.high))
            break;
        settled_row--;
    }
    return settled_row == row_count ? -1 : (int64_t)(settled_row * history->ticks_per_row);
}

static size_t row_before_end(const struct history *history, size_t ticks)
{
    size_t last_tick = history->tick_count - 1;
    return ticks > last_tick ? 0 : (last_tick - ticks) / history->ticks_per_row;
}

struct range history_range(const struct history *history, size_t signal, size_t skipped,
                           size_t length)
{
    size_t last_row = row_before_end(history, skipped);
    struct range range = history->rows[last_row * history->width + signal];
    for (size_t row = row_before_end(history, skipped + length); row < last_row; row++)
        range = merge(range, history->rows[row * history->width + signal]);
    return range;
}
