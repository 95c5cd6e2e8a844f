/* A finished sweep, summed up over the seeds of each cell. */
#pragma once

#include "cli/sweep/rows.h"

/* One metric, by cell. A run with no value, or that diverged, counts as larger than any other. */
struct medians {
    double *values;
    const char **reasons; /* why there is no median; NULL where there is one */
    size_t *missing_counts;
};

struct cells {
    struct medians *of_metric;
    struct table table;  /* the varied values, how many runs had each outcome, and the medians */
    size_t failed_count; /* of runs that could not start, or were killed */
};

/* Every run must have its row. The result lives in `arena`. */
struct cells cells_sum_up(const struct rows *rows, struct arena *arena);
