/* The power side of the events: injections, units' limits and breakers, with their ramps. */
#pragma once

#include "common/model/event.h"
#include "common/model/state.h"

struct conditions {
    const struct grid *grid;
    struct grid_state *state;
    double *wanted_min_mw;    /* by unit; where it passes the upper limit, the upper limit wins */
    struct profile *profiles; /* ramps and series that are still playing */
    size_t profile_count;
    bool has_switched;     /* the plant must be reconfigured */
    bool has_changed;      /* since the last update */
    double disturbance_mw; /* the most that injections and tripped units have come to */
};

void conditions_init(struct conditions *conditions, struct arena *arena, const struct grid *grid,
                     struct grid_state *state);
void conditions_release(struct conditions *conditions);

/* For a live command: false if it may start a profile, and the most that may play are playing. */
bool conditions_have_room(const struct conditions *conditions, const struct event *event,
                          struct error *error);

/* Ignores the kinds of event that concern the network. */
void conditions_apply(struct conditions *conditions, const struct event *event);

/* Brings the state up to date for the tick that starts at its `time_s`. */
void conditions_update(struct conditions *conditions, double tick_s);
