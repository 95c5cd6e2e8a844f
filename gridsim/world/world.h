/*
 * Everything outside the agents, without I/O: the plant, the events, the sensors and the path of
 * the setpoints. The daemon and `ofcnet sim` both drive it like this, once per tick:
 *
 *     world_begin_tick()
 *     world_brief()        for each agent whose revision has changed
 *     world_measure()      for each agent
 *     world_receive()      for each report
 *     world_advance()      unless world_is_over()
 */
#pragma once

#include "common/wire/channel.h"
#include "gridsim/plant/plant.h"
#include "gridsim/world/commands.h"
#include "gridsim/world/conditions.h"
#include "gridsim/world/faults.h"
#include "gridsim/world/frequency_meter.h"
#include "laws/tuning.h"

/* The grid's side of one agent. */
struct bus_interface {
    struct measurement *measurement;
    struct random sensor_noise;
    struct channel setpoint_path;
    int64_t obeyed_tick; /* when setpoints last came out of the path */
    int64_t status_tick; /* of `status`; -1 before the first */
    struct agent_status status;
    int64_t ceiling_tick; /* when its law last had a price at its ceiling; -1 for never */

    /* Only the daemon sets these, and they stay set for the rest of the run. */
    bool lacks_counts;         /* an agent here has reported without counts */
    unsigned unapplied_faults; /* abilities that an agent here needed, and had not declared */
};

struct world {
    struct arena arena;
    const struct scenario *scenario;
    const struct grid *grid;
    const struct communication *communication;
    struct grid_state *state;
    struct plant *plant;
    struct conditions conditions;
    struct faults faults;
    struct tuning tuning;
    struct frequency_meter meter;
    struct bus_interface *interfaces;        /* by bus */
    const struct line_limit **limit_of_line; /* NULL where there is none */
    double *start_flow_mw;                   /* by line */
    bool *is_external;                       /* by bus: it has had an agent other than bus-agent */
    double *ordered_mw;                      /* by unit: the last setpoint that arrived */
    double *overriding_mw; /* by unit: a Modbus client's setpoint, which comes first; or NaN */

    /* The driver may change these before the first tick. */
    uint32_t run;
    int64_t last_tick;
    bool wants_status; /* ask agents for their status on every telemetry tick */

    int64_t tick;
    int64_t timeout_ticks;
    int64_t telemetry_ticks;
    const struct event **schedule; /* the scenario's events by time */
    size_t next_event;
    struct command_queue commands;
    bool has_begun; /* world_begin_tick() has been called */
    int64_t last_event_tick;
    struct buffer recent_events;   /* JSON objects, joined by commas, not yet in the telemetry */
    int64_t last_profile_tick;     /* when a ramp or a series last played */
    int64_t limit_violations;      /* setpoints outside the limits that their agent knew */
    int64_t true_limit_violations; /* by unit and tick: orders outside the limits in force */
    _Atomic int64_t message_count; /* between agents; the driver keeps it, on any thread */
    bool has_failed; /* the run has diverged, and `failure` says when, where and why */
    struct error failure;
};

/*
 * The scenario must outlive the world. It must have its law. Fails if the law cannot be
 * tuned, or the plant finds no operating point.
 */
struct world *world_create(const struct scenario *scenario, struct error *error);
void world_destroy(struct world *world);

/*
 * Holds a live command's event until the next tick, or until its own time if that is later, and
 * gives that tick. If it succeeds, it has taken over the request.
 */
bool world_schedule(struct world *world, struct request *request, int64_t *tick,
                    struct error *error);

/* Adds an event to the next telemetry frame, and does nothing else with it. */
void world_note_event(struct world *world, const char *source, const char *json);

/* Applies the commands that are due, and then the scenario's events. */
void world_begin_tick(struct world *world);

/* The caller owns the result, and fills in what only it knows: endpoints, keys and pace. */
struct briefing *world_brief(const struct world *world, size_t bus);

/* Draws the sensors' noise, so call it once per bus and tick. */
struct measurement *world_measure(struct world *world, size_t bus);

/* The report must match the bus's counts, and not be from the future. False if it is stale. */
bool world_receive(struct world *world, size_t bus, const struct report *report);

/* What the agent at this end of the graph last reported of its link. */
const struct link_status *world_link_status(const struct world *world, size_t end);

/* Applies the setpoints that are due, within the limits; world_advance() begins with this. */
void world_take_setpoints(struct world *world);
void world_advance(struct world *world);

static inline bool world_is_over(const struct world *world)
{
    return world->has_failed || world->tick >= world->last_tick;
}

static inline bool world_is_telemetry_tick(const struct world *world)
{
    return world->tick % world->telemetry_ticks == 0 || world->tick == world->last_tick;
}
