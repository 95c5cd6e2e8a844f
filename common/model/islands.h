/* The parts that open lines split a grid into. */
#pragma once

#include "common/model/grid.h"

struct islands {
    size_t count;
    size_t *of_bus;    /* each bus's island, from 0 to count - 1 */
    size_t *first_bus; /* each island's reference bus */
    bool *bus_live;    /* false where the island has no grid-forming unit online: it is dead */
    size_t *queue;
};

struct islands *islands_create(struct arena *arena, const struct grid *grid);

/* NULL stands for every line closed, or every unit online. */
void islands_find(struct islands *islands, const struct grid *grid, const bool *line_closed,
                  const bool *unit_online);
