/*
 * What the frequency does between telemetry frames: its extremes, its rate of change (RoCoF) and
 * its recent mean. All are taken at every tick, at the buses of the running units.
 */
#pragma once

#include "common/model/scenario.h"
#include "common/model/state.h"

/* Deviations from nominal. Both are infinite until a running unit has been seen. */
struct frequency_span {
    double lowest_hz;
    double highest_hz;
};

#define FREQUENCY_SPAN_EMPTY ((struct frequency_span){INFINITY, -INFINITY})

struct frequency_meter {
    struct frequency_span whole_run;
    struct frequency_span recent; /* its reader empties it */
    double rocof_window_s;
    double largest_change_hz; /* over one such window */

    /* Private. */
    const struct grid *grid;
    int64_t tick;
    int64_t rocof_ticks;
    double *past_hz; /* a ring of `rocof_ticks` rows, by unit; NaN where a unit was not running */
    int64_t block_ticks;
    double *sums_hz;     /* by unit: over every tick so far */
    double *checkpoints; /* a ring of copies of `sums_hz`, one for every `block_ticks` */
};

void frequency_meter_init(struct frequency_meter *meter, struct arena *arena,
                          const struct scenario *scenario);

/* Give it every tick, starting with tick 0. */
void frequency_meter_add(struct frequency_meter *meter, const struct grid_state *state);

/*
 * The largest error of any running unit's mean frequency over the last quarter of the time since
 * `first_tick`. That window is rounded to tenths of a second, and is at most 5 s long.
 */
double frequency_meter_mean_error_hz(const struct frequency_meter *meter,
                                     const struct grid_state *state, int64_t first_tick);
