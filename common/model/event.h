/* Something that happens to the grid or its network: the same in a scenario and as a command. */
#pragma once

#include "common/model/grid.h"
#include "common/model/impairment.h"
#include "common/model/series.h"
#include "common/model/tamper.h"

/* In the order of the keys that name them. Every switch on it must name each kind. */
enum event_kind {
    EVENT_INJECT,
    EVENT_LIMITS,
    EVENT_LINKS,
    EVENT_MEASUREMENTS,
    EVENT_SETPOINTS,
    EVENT_NOISE,
    EVENT_CUT,
    EVENT_HEAL,
    EVENT_PARTITION,
    EVENT_TRIP,
    EVENT_RECLOSE,
    EVENT_STOP,
    EVENT_RESTART,
    EVENT_TAMPER,
};

/* What an event acts on. An index is NO_INDEX where the event names no such thing. */
struct target {
    int bus_id; /* as written */
    const char *link_name;
    const char *line_name;
    const char *unit_name;
    bool one_way; /* only from `bus` to `neighbour`, or to every neighbour */

    size_t bus;       /* a bus, or the first that a link's name gives */
    size_t neighbour; /* the second that a link's name gives */
    size_t line;
    size_t unit;
    bool *inside; /* a partition: by bus */
};

/* Each kind uses the members that its table in readers/event_schema.c lists. */
struct event {
    enum event_kind kind;
    double at_s; /* NaN in a command that acts at once */
    const char *json;
    struct target target;
    double mw;
    double min_mw;
    double max_mw;
    double ramp_s;
    struct series series;
    struct series min_series;
    struct series max_series;
    struct impairment impairment;
    struct noise noise;
    struct tamper_keys tamper_keys;
    struct tamper tamper;
    bool everything;
};

/* Fails for an event that only a simulation can play, or that lifts a unit's limits. */
bool event_check_for_equipment(const struct event *event, const struct grid *grid,
                               struct error *error);

/* Does the target take in the link that leads to this end? An empty one takes in all. */
bool target_has_link(const struct target *target, const struct grid *graph, size_t end);

static inline bool target_has_bus(const struct target *target, size_t bus)
{
    return target->bus == NO_INDEX || target->bus == bus;
}

enum {
    EVENT_SERIES_COUNT = 3
};

/* One of the event's series, by position. Those that it does not play are empty. */
const struct series *event_series(const struct event *event, size_t index);
