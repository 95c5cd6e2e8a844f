/* The numbers that are drawn against time, as one row for each frame. */
#pragma once

#include "lib/optimum/optimum.h"
#include "lib/recording/digest.h"

/* A row starts with these. */
enum grid_signal {
    SIGNAL_TIME,
    SIGNAL_LOWEST_FREQUENCY, /* among the buses of running units, since the frame before */
    SIGNAL_HIGHEST_FREQUENCY,
    SIGNAL_COST,
    SIGNAL_OPTIMAL_COST,
    GRID_SIGNAL_COUNT,
};

/* Then come these for each chosen unit, all as changes from its operating point. */
enum unit_signal {
    SIGNAL_SETPOINT,
    SIGNAL_OPTIMAL_SETPOINT,
    SIGNAL_MIN,
    SIGNAL_MAX,
    UNIT_SIGNAL_COUNT,
};

/* Then these for each chosen line limit, seen from the bus that it names first. */
enum limit_signal {
    SIGNAL_FLOW,
    SIGNAL_SIGMA, /* sigma+ minus sigma- */
    SIGNAL_OPTIMAL_SIGMA,
    LIMIT_SIGNAL_COUNT,
};

struct signals {
    const struct scenario *scenario;
    size_t *units; /* indices into the grid's */
    size_t unit_count;
    size_t limit_count; /* the scenario's first few */
    size_t width;
};

/* The signals of the scenario's first units and line limits. */
struct signals signals_create(struct arena *arena, const struct scenario *scenario,
                              size_t most_units, size_t most_limits);

/* `overview` is the digest's, parsed. Without an optimum, which may be NULL, its signals are NaN.
 */
void signals_read(const struct signals *signals, const cJSON *overview, const struct digest *digest,
                  const struct optimum *optimum, double *row);

/* A column's heading, such as "IBR1 setpoint_mw". */
const char *signals_name(const struct signals *signals, struct arena *arena, size_t column);

static inline size_t unit_column(size_t position, enum unit_signal signal)
{
    return GRID_SIGNAL_COUNT + position * UNIT_SIGNAL_COUNT + signal;
}

static inline size_t limit_column(const struct signals *signals, size_t position,
                                  enum limit_signal signal)
{
    return unit_column(signals->unit_count, SIGNAL_SETPOINT) + position * LIMIT_SIGNAL_COUNT +
           signal;
}
