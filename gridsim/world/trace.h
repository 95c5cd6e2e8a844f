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

struct ending {
    bool interrupted;
    bool diverged;
    struct error failure; /* if it diverged */
    int64_t limit_violations;
    double disturbance_mw;
};

/* Borrows the world's setpoints. */
struct sample trace_sample(const struct world *world);
struct ending trace_ending(const struct world *world);

/* Each writes its members into an open object. */
void trace_write_sample(struct json_writer *writer, const struct sample *sample, size_t unit_count);
void trace_write_ending(struct json_writer *writer, const struct ending *ending);

/* The caller provides `sample->setpoints_mw`. */
void trace_read_sample(const cJSON *json, struct sample *sample, size_t unit_count);
void trace_read_ending(const cJSON *json, struct ending *ending);
