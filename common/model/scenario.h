/* A scenario: a grid, how it is controlled, and what happens to it. It never changes once read. */
#pragma once

#include "common/model/communication.h"
#include "common/model/control.h"
#include "common/model/event.h"
#include "common/model/grid.h"
#include "common/model/physics.h"

enum {
    SCENARIO_FORMAT = 1,
    SCENARIO_MAX_EVENTS = 10000
};

struct line_limit {
    const char *name; /* as the scenario wrote it */
    size_t end;       /* the limits are on the total flow out of this end */
    double min_mw;    /* infinite if not given */
    double max_mw;
};

/* How one kind of path, or the sensors, start out: a default, then overrides in order. */
struct fault_section {
    struct impairment impairment;
    struct noise noise;
    struct event *overrides;
    size_t override_count;
};

struct scenario {
    struct arena arena;
    cJSON *document; /* self-contained: with the --set values, and the grid in place of its path */
    const char *source;  /* what an error calls it */
    bool may_name_files; /* it came from the user, and not from a recording or a daemon */

    int format;
    const char *schema_uri;
    const char *name;
    const char *description;
    struct grid grid;
    enum plant_kind plant;
    struct physics physics;
    double duration_s;
    int seed;
    double telemetry_ms;
    struct communication communication;
    struct control control;
    struct line_limit *line_limits;
    size_t line_limit_count;
    struct fault_section links;
    struct fault_section measurements;
    struct fault_section setpoints;
    struct fault_section noise;
    struct event *events; /* in file order */
    size_t event_count;
};

void scenario_destroy(struct scenario *scenario);

static inline double scenario_tick_s(const struct scenario *scenario)
{
    return scenario->control.tick_ms / MS_PER_S;
}

/* The first tick at or after a time. */
int64_t scenario_tick_at(const struct scenario *scenario, double time_s);

/* The time of a tick, as the nearest double to its decimal value. */
double scenario_time_at(const struct scenario *scenario, int64_t tick);

/* Events of the same time keep the file's order. */
const struct event **scenario_events_by_time(const struct scenario *scenario, struct arena *arena);
