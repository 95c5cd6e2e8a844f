/* A small convex program, solved by Ipopt: separable polynomial costs, bounds and dense rows. */
#pragma once

#include "common/model/cost.h"

struct program_variable {
    const struct ofcnet_cost *cost;
    double min;
    double max;
    double anchor; /* where optima tie, the one nearest to this wins */
    double value;  /* the result */
};

struct program_row {
    double *factors; /* by variable */
    double min;      /* may be infinite */
    double max;
    double price;  /* result: what the cost would fall by if the row could rise by one */
    double excess; /* result: how far the row had to give way; about 0 if the program is feasible */
};

struct program {
    struct program_variable *variables;
    size_t variable_count;
    struct program_row *rows;
    size_t row_count;
};

/* Always finds a point: rows that cannot be met give way. Fails only if Ipopt does. */
bool program_solve(struct program *program, struct error *error);
