/* How studies and sweeps read the results of runs, so that none looks better than it is. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#define LINEARISED_KEY "optimum_is_linearised"
#define LINEARISED_NOTE "The optimum is posed about the run's own final state."
#define LINEARISED_PARAGRAPH                                                                     \
    "On the ac and emt plants, the optimum is posed about the run's own final state, with that " \
    "run's losses. It is not an AC optimal power flow."
#define ROUND_OFF_NOTE "Values below 1 µHz or 1 W are shown as 0."

/* Does this key of the summary, or this signal of a study, depend on the optimum? */
bool key_needs_optimum(const char *key);

/* Values of this key or signal that are closer together than this differ only by round-off. */
double key_resolution(const char *key);

/* Of several runs. A run that has no value counts as INFINITY. */
struct spread {
    double low;
    double median;
    double high;
};

/* Sorts the values, of which there must be at least one. */
struct spread spread_of(double *values, size_t count);
