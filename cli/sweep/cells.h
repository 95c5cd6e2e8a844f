/* A finished sweep, summed up over the seeds of each cell. */
#pragma once

#include "cli/sweep/rows.h"

/*
 * One metric, by cell. A run with no value, or that diverged, counts as larger than any other.
 * Round-off counts as 0.
 */
struct medians {
    double *values;
    double *lows;
    double *highs;
    const char **reasons; /* why there is no median; NULL where there is one */
    size_t *missing_counts;
    bool has_round_off;
    bool is_linearised; /* it depends on an optimum that is posed about a run's own final state */
};

struct cells {
    struct medians *of_metric;
    double *warned_counts; /* by cell: the runs that have warnings */
    const char **warnings; /* by cell: those of the first such run, or NULL */
    struct table table;    /* the varied values, the medians, and counts of runs */
    size_t failed_count;   /* of runs that could not start, or were killed */
    size_t warned_count;
};

/* Every run must have its row. The result lives in `arena`. */
struct cells cells_sum_up(const struct rows *rows, struct arena *arena);
