/* The shapes that a graph of agents can have, as lists of links. */
#pragma once

#include "common/model/grid.h"

/* Two buses, by their indices in the grid. */
struct bus_pair {
    size_t from;
    size_t to;
};

struct topology {
    struct bus_pair *links;
    size_t count;
};

/* Each agent is joined to the next, and the last to the first. */
struct topology topology_ring(struct arena *arena, const size_t *agents, size_t count);

struct topology topology_complete(struct arena *arena, const size_t *agents, size_t count);

/*
 * Each bus belongs to the agent that it reaches over the least reactance. Two agents are joined if
 * a line joins their buses. So each is joined to its nearest, and all are connected as the grid is.
 */
struct topology topology_nearest(struct arena *arena, const struct grid *grid, const size_t *agents,
                                 size_t count);
