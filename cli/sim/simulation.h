/* The whole cluster in one process and in virtual time: the same world and nodes as the daemons'.
 */
#pragma once

#include "agent/core/node.h"
#include "cli/score/score.h"

struct simulation {
    struct world *world;   /* look at it between ticks; set its `wants_status` to see the agents' */
    struct node **nodes;   /* by bus */
    int64_t message_count; /* between agents, so far */

    /* Private. */
    struct arena arena;
    struct score *score;
    size_t *position_of_end; /* among the lines of its bus */
    bool has_started;
};

/* The scenario must outlive the simulation. */
struct simulation *simulation_create(const struct scenario *scenario, struct error *error);
void simulation_destroy(struct simulation *simulation);

/* Runs the next tick, starting with tick 0. False, having done nothing, once the run is over. */
bool simulation_tick(struct simulation *simulation);

/* Call it once. The result lives as long as the simulation. */
const struct summary *simulation_finish(struct simulation *simulation);
