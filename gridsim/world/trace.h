/*
 * What it takes to score a run: a few numbers each tick, and how it ended. gridsim does not link
 * the optimiser, so `ofcnet run` receives these as JSON and scores them as `ofcnet sim` does its
 * own.
 */
#pragma once

#include "gridsim/world/world.h"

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
    struct error failure; /* if it diverged */
    int64_t limit_violations;
    double disturbance_mw;
    struct timing timing;
};

/* Borrows the world's setpoints. */
struct sample trace_sample(const struct world *world);
struct ending trace_ending(const struct world *world);

/* Each writes its members into an open object. */
void trace_write_sample(struct json_writer *writer, const struct sample *sample, size_t unit_count);
void trace_write_ending(struct json_writer *writer, const struct ending *ending);

/* Writes null unless the run was on the wall clock. */
void trace_write_timing(struct json_writer *writer, const struct timing *timing);

/* The caller provides `sample->setpoints_mw`. */
void trace_read_sample(const cJSON *json, struct sample *sample, size_t unit_count);
void trace_read_ending(const cJSON *json, struct ending *ending);
