/*
 * What it takes to score a run: a few numbers each tick, and how it ended. gridsim does not link
 * the optimiser, so `ofcnet run` receives these as JSON and scores them as `ofcnet sim` does its
 * own.
 */
#pragma once

#include "gridsim/world/warnings.h"

#define RESTORED_WITHIN_HZ 1e-3
#define MILLIHERTZ_PER_HZ 1000.0

struct sample {
    int64_t tick;
    int64_t last_event_tick;
    double frequency_error_hz;
    double line_excess_mw; /* the most by which a closed line is beyond its limit */
    double *setpoints_mw;  /* by unit */
};

/* How well a run kept to the wall clock. */
struct timing {
    bool is_real_time;
    int64_t overruns;
    double max_lateness_ms;
    double late_share;  /* of the setpoints due from agents that were there */
    int64_t lost_lines; /* of the feed: frames, and in the end samples */
};

struct ending {
    bool interrupted;
    bool diverged;
    bool has_lasting_faults;
    struct error failure; /* if it diverged */
    int64_t limit_violations;
    int64_t true_limit_violations;
    double message_count; /* NaN if some agent does not count them */
    double disturbance_mw;
    int64_t steady_ticks; /* since the last event, ramp or series */
    double noise_hz; /* roughly how far the sensors' noise can move the frequency; 0 without any */
    double judged_error_hz; /* of the frequency: at the last tick, or under noise its final mean */
    double lowest_frequency_hz;
    double highest_frequency_hz;
    double max_rocof_hz_per_s;
    double rocof_window_s;
    bool *is_external;        /* by bus; NULL stands for none */
    struct warnings warnings; /* all that need no more than the world to find */
    struct timing timing;
};

/* Dispatch and flows count as settled within this much. */
double settling_tolerance_mw(const struct grid *grid, double disturbance_mw);

/* How far the line is beyond its limit: negative within it, and 0 if it is not energised. */
static inline double line_excess_mw(const struct grid *grid, const struct grid_state *state,
                                    const struct line_limit *limit)
{
    double flow_mw = end_sign(limit->end) * state->flow_mw[end_line(limit->end)];
    if (!line_is_energised(grid, state, end_line(limit->end)))
        return 0;
    return at_least(flow_mw - limit->max_mw, limit->min_mw - flow_mw);
}

/* They borrow the world's arrays. */
struct sample trace_sample(const struct world *world);
struct ending trace_ending(const struct world *world);

/* Each writes its members into an open object. */
void trace_write_sample(struct json_writer *writer, const struct sample *sample, size_t unit_count);
void trace_write_ending(struct json_writer *writer, const struct ending *ending,
                        const struct grid *grid);

/* Writes "law" and "external_buses". The scenario's law is not credited with others' work. */
void trace_write_law(struct json_writer *writer, const struct scenario *scenario,
                     const bool *is_external);

/* Writes null unless the run was on the wall clock. */
void trace_write_timing(struct json_writer *writer, const struct timing *timing);

/* The caller provides `sample->setpoints_mw` and `ending->is_external`. */
void trace_read_sample(const cJSON *json, struct sample *sample, size_t unit_count);
void trace_read_ending(const cJSON *json, struct ending *ending, const struct grid *grid);
