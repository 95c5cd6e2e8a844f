/* The few figures about a whole grid that the default gains follow from. */
#pragma once

#include "common/model/grid.h"

struct cost_metrics {
    double price;      /* the largest marginal cost within any unit's limits */
    double *curvature; /* by unit: the mean over its range, kept off zero */
    double response;   /* MW per unit of price, over all controlled units */
};

struct cost_metrics measure_costs(struct arena *arena, const struct grid *grid);

/* A bus, and the number of lines from there to the farthest bus. */
struct extent {
    size_t centre;
    double radius_hops;
};

/* If the centre is free, it looks for the bus of least radius among those that `centre` reaches. */
struct extent measure_extent(struct arena *arena, const struct grid *grid, size_t centre,
                             bool is_free);

/*
 * The time constant, in rounds, with which buses that keep averaging with their neighbours come to
 * agree, if each line weighs as its susceptance. It is about 37 on the 39-bus grid, and grows with
 * a grid's length and with the weakness of the ties between its parts.
 */
double measure_mixing_rounds(struct arena *arena, const struct grid *grid);

/* The same if each line weighs as given, or with NULL, as 1. */
double measure_weighted_mixing_rounds(struct arena *arena, const struct grid *grid,
                                      const double *weights);

/*
 * The shortest time constant that a loop which integrates the frequency into the controlled units'
 * setpoints may have, if it is to stay well damped. It takes the grid as one mass. It is 0 for a
 * grid with no machines.
 */
double measure_shortest_time_constant_s(const struct grid *grid, const struct cost_metrics *costs,
                                        bool has_governors);
