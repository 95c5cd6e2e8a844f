/* The daemons' own world and nodes, in one process and in virtual time. */
#pragma once

#include "agent/core/node.h"
#include "lib/score/score.h"

struct simulation {
    struct world *world; /* look at it between ticks; set its `wants_status` to see the agents' */
    struct node **nodes; /* by bus; NULL where there is no agent */

    /* Private. */
    struct arena arena;
    struct score *score;
    struct thread_pool *threads;       /* NULL while there is only the caller's */
    struct link_message *mail[2];      /* by slot: what arrives at even ticks, and at odd ones */
    size_t *far_slot;                  /* by slot: that of the link's other end */
    struct measurement **measurements; /* by bus */
    size_t *first_slot;                /* by bus */
    bool *has_news;                    /* by bus: its report has something for the world */
};

/* The scenario must outlive the simulation. */
struct simulation *simulation_create(const struct scenario *scenario, struct error *error);
void simulation_destroy(struct simulation *simulation);

/* Lets a large grid use every core. A sweep does not, since it has a process for each. */
void simulation_allow_threads(struct simulation *simulation);

/* Runs the next tick, starting with tick 0. False, having done nothing, once the run is over. */
bool simulation_tick(struct simulation *simulation);

/* Takes an event as a live command would give it, for the next tick or its own time. */
bool simulation_apply(struct simulation *simulation, const char *json, struct error *error);

/* Judges the run so far. The result lasts until the next tick. */
const struct summary *simulation_finish(struct simulation *simulation);
