/* Which buses share a bus-agent process. */
#pragma once

#include "common/base/options.h"
#include "common/model/communication.h"

struct process_plan {
    size_t *buses; /* indices into the grid, by ascending id */
    size_t bus_count;
    const char *list;         /* their ids as --bus takes them: "1-3,7" */
    struct word_list *pieces; /* the same for several --bus options, since a word has a limit */
};

struct placement {
    struct process_plan *processes;
    size_t process_count;
    size_t crossing_links; /* links whose ends are in different processes */
};

#define PROCESSES_OPTION(count)                                                   \
    ROW("processes", "N",                                                         \
        "share the buses among N processes (one per bus up to 64 buses, else 4)", \
        .integer = (count), .min = 1, .max = 1000)

/*
 * Splits the agents along few links, the same way every time. `process_count` may be 0, for the
 * default. Buses marked in `left_out`, which may be NULL, get no process. Logs a note if
 * that leaves fewer processes than were asked for.
 */
struct placement placement_make(struct arena *arena, const struct communication *communication,
                                int process_count, const bool *left_out);
