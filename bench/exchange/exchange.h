/* The messages of a cluster without their meaning: who sends how many bytes to whom. */
#pragma once

#include "common/model/scenario.h"

enum {
    EXCHANGE_LARGEST_FRAME = 1 << 14
};

/* Measured by encoding what a real node sends. */
struct frame_sizes {
    size_t measurement;
    size_t link;
    size_t report;
    size_t report_with_status;
};

struct exchange {
    struct scenario *scenario;
    const struct grid *grid;
    struct frame_sizes *sizes; /* by bus */
};

/* Exits if the scenario is bad. */
struct exchange exchange_load(const char *scenario_name);

/* Forks a process per bus, which dies with this one. Gives its bus there, and NO_INDEX here. */
size_t exchange_fork(const struct exchange *exchange);
