/*
 * The DC network as part of a program: a variable for each bus's change of angle, and a row which
 * says that the flows out of the bus change by as much as its injection does. An island's first bus
 * has neither. Its angle stays, and the island's own balance implies its row.
 */
#pragma once

#include "common/model/state.h"
#include "lib/optimum/program.h"

struct angles;

/* Adds at most one variable and one row a bus, and four terms a line. */
struct angles *angles_add(struct arena *arena, struct program *program, const struct grid *grid,
                          const struct grid_state *state);

/* A bus's injection changes by a fixed power, or by a variable. */
void angles_inject_mw(struct angles *angles, size_t bus, double change_mw);
void angles_inject_variable(struct angles *angles, size_t bus, size_t variable);

/* Adds to a row the change in the flow out of a line's end, which is two terms. */
void angles_add_flow(struct angles *angles, size_t row, size_t end);
