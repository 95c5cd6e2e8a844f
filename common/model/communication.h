/* The "communication" section of a scenario: where the agents are, who talks to whom, and when. */
#pragma once

#include "common/model/grid.h"

enum {
    SENDING_MAX_TICKS = 100000,
};

/*
 * When an agent sends along a link: once `heartbeat_ticks` have passed since it last did, or once
 * `period_ticks` have and a value has moved by more than the threshold. If zeroed, at every tick.
 */
struct sending {
    int period_ticks;
    int heartbeat_ticks;
    double threshold;
};

struct communication {
    size_t *agents; /* the buses that have one, in the order of the grid */
    size_t agent_count;
    bool *has_agent;            /* by bus */
    size_t released_unit_count; /* of units that would be controlled if their bus had an agent */

    /*
     * The grid's buses, with a line for each link, so that all that serves a grid serves the links
     * too. A link is named by the end of this graph that it leads to.
     */
    struct grid graph;
    size_t *line_of_link; /* the grid's line that each link runs along; NULL if none does */
    bool links_are_lines; /* every bus has an agent, and link n runs along line n */
    const char *split;    /* a sentence, if some agents have no path to others; else NULL */
    struct sending sending;

    /* As written; NaN if not given. */
    double period_ms;
    double heartbeat_s;
    double threshold;
    const cJSON *agents_json;
    const cJSON *graph_json;
};

extern const struct schema communication_schema;

/* Turns the period and the heartbeat into ticks. */
bool communication_set_tick(struct communication *communication, double tick_ms,
                            struct error *error);

/* As find_bus(), for a bus that must have an agent. */
bool find_agent(const struct communication *communication, int id, size_t *bus,
                struct error *error);

/* Reads a list of bus ids into a new array of indices, in the same order. */
bool read_bus_list(const cJSON *json, const struct reading *reading, size_t **buses, size_t *count,
                   struct error *error);
