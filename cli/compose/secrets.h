/* A folder of keys, as containers get them. */
#pragma once

#include <sys/types.h>

#include "cli/cluster/placement.h"

struct secrets {
    const char *folder; /* absolute; NULL without keys */
    uid_t owner;        /* the only user who can read them */
};

/* The name of the key file of an agents' container. */
const char *secrets_file_of(struct arena *arena, const struct grid *grid,
                            const struct process_plan *plan);

/* Checks that each container would get a key that speaks for all of its buses and no others. */
bool secrets_open(struct secrets *secrets, struct arena *arena, const char *folder,
                  const struct grid *grid, const struct placement *placement, struct error *error);
