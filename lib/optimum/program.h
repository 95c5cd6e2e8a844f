/* A convex program, solved by Ipopt: separable polynomial costs, bounds and sparse rows. */
#pragma once

#include "common/model/cost.h"

struct program_variable {
    const struct ofcnet_cost
        *cost; /* NULL if it costs nothing; only then may a bound be infinite */
    double min;
    double max;
    double anchor; /* where optima tie, the one nearest to this wins */
    double value;  /* the result */
};

struct program_row {
    double min; /* may be infinite */
    double max;

    /* The bounds that give way if they must. Some point has to keep within all the others. */
    bool is_min_soft;
    bool is_max_soft;

    double price;  /* result: what the cost would fall by if the row could rise by one */
    double excess; /* result: how far it lies above `max`, or minus how far below `min` */
};

/* A row is the sum of its terms. */
struct program_term {
    size_t row;
    size_t variable;
    double factor;
};

/* The caller provides arrays that are long enough. */
struct program {
    struct program_variable *variables;
    size_t variable_count;
    struct program_row *rows;
    size_t row_count;
    struct program_term *terms;
    size_t term_count;

    /* If set, a step is refined only when it is inexact. That is quicker, but moves last digits. */
    bool refines_lazily;
};

/* These return the new one's index. */
size_t program_add_variable(struct program *program, struct program_variable variable);
size_t program_add_row(struct program *program, struct program_row row);

void program_add_term(struct program *program, size_t row, size_t variable, double factor);

/* Always finds a point: rows that cannot be met give way. Fails only if Ipopt does. */
bool program_solve(struct program *program, struct error *error);
