#include "gridsim/world/frequency_meter.h"

#include <string.h>

#define ROCOF_WINDOW_S 0.1
#define BLOCK_S 0.1
#define MEAN_WINDOW_SHARE 0.25

enum {
    MOST_PAST_VALUES = 4 << 20, /* very many units at a very short tick get a shorter window */
    CHECKPOINT_COUNT = 51
};

void frequency_meter_init(struct frequency_meter *meter, struct arena *arena,
                          const struct scenario *scenario)
{
    size_t unit_count = scenario->grid.unit_count;
    double most_ticks = MOST_PAST_VALUES / at_least((double)unit_count, 1);
    int64_t rocof_ticks = llround(clamp(ROCOF_WINDOW_S / scenario_tick_s(scenario), 1, most_ticks));
    *meter = (struct frequency_meter){
        .whole_run = FREQUENCY_SPAN_EMPTY,
        .recent = FREQUENCY_SPAN_EMPTY,
        .rocof_window_s = scenario_time_at(scenario, rocof_ticks),
        .grid = &scenario->grid,
        .tick = -1,
        .rocof_ticks = rocof_ticks,
        /* Zeroed, because the grid was at rest before the run. */
        .past_hz = ARENA_NEW(arena, double, (size_t)rocof_ticks *unit_count),
        .block_ticks = scenario_tick_at(scenario, BLOCK_S),
        .sums_hz = ARENA_NEW(arena, double, unit_count),
        .checkpoints = ARENA_NEW(arena, double, CHECKPOINT_COUNT *unit_count),
    };
}

static void widen(struct frequency_span *span, struct frequency_span other)
{
    span->lowest_hz = at_most(span->lowest_hz, other.lowest_hz);
    span->highest_hz = at_least(span->highest_hz, other.highest_hz);
}

static double *checkpoint(const struct frequency_meter *meter, int64_t block)
{
    return meter->checkpoints + (size_t)(block % CHECKPOINT_COUNT) * meter->grid->unit_count;
}

/* at_least() and at_most() ignore a NaN in their second argument, and so a unit that is off. */
void frequency_meter_add(struct frequency_meter *meter, const struct grid_state *state)
{
    const struct grid *grid = meter->grid;
    int64_t tick = ++meter->tick;
    double *past_hz = meter->past_hz + (size_t)(tick % meter->rocof_ticks) * grid->unit_count;
    struct frequency_span now = FREQUENCY_SPAN_EMPTY;
    double change_hz = meter->largest_change_hz;

    for (size_t i = 0; i < grid->unit_count; i++) {
        double hz = state->frequency_hz[grid->units[i].bus];
        meter->sums_hz[i] += hz;
        if (!unit_is_running(grid, state, i))
            hz = NAN;
        widen(&now, (struct frequency_span){hz, hz});
        change_hz = at_least(change_hz, fabs(hz - past_hz[i]));
        past_hz[i] = hz;
    }
    meter->largest_change_hz = change_hz;
    widen(&meter->whole_run, now);
    widen(&meter->recent, now);
    if (tick % meter->block_ticks == 0)
        memcpy(checkpoint(meter, tick / meter->block_ticks), meter->sums_hz,
               grid->unit_count * sizeof(double));
}

double frequency_meter_mean_error_hz(const struct frequency_meter *meter,
                                     const struct grid_state *state, int64_t first_tick)
{
    const struct grid *grid = meter->grid;
    double block_ticks = (double)meter->block_ticks;
    double blocks = MEAN_WINDOW_SHARE * (double)(meter->tick - first_tick) / block_ticks;
    if (blocks < 1)
        return fabs(grid_state_worst_frequency_hz(grid, state));

    int64_t first_block =
        meter->tick / meter->block_ticks - (int64_t)at_most(blocks, CHECKPOINT_COUNT - 1);
    const double *before_hz = checkpoint(meter, first_block);
    double worst_hz = 0;
    for (size_t i = 0; i < grid->unit_count; i++)
        if (unit_is_running(grid, state, i))
            worst_hz = at_least(worst_hz, fabs(meter->sums_hz[i] - before_hz[i]));
    return worst_hz / (double)(meter->tick - first_block * meter->block_ticks);
}
