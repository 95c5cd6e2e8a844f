#include "cli/compose/secrets.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "common/model/names.h"
#include "common/net/keys.h"

#define ADVICE "make the keys with the same scenario and --processes"

const char *secrets_file_of(struct arena *arena, const struct grid *grid,
                            const struct process_plan *plan)
{
    return arena_printf(arena, "bus-%d.key", grid->buses[plan->buses[0]].id);
}

/* The public key of each of the grid's buses; NULL for one that has none. */
static const char **index_keys(struct keys *keys, const struct grid *grid, struct error *error)
{
    const char **key_of_bus = ARENA_NEW(&keys->arena, const char *, grid->bus_count);
    for (size_t i = 0; i < keys->bus_count; i++) {
        size_t bus = 0;
        if (find_bus(grid, keys->buses[i].bus, &bus, error))
            key_of_bus[bus] = keys->buses[i].key;
    }
    return key_of_bus;
}

static bool check_presence(const char **key_of_bus, const struct grid *grid,
                           const struct placement *placement, struct error *error)
{
    for (size_t i = 0; i < placement->process_count; i++) {
        const struct process_plan *plan = &placement->processes[i];
        for (size_t j = 0; j < plan->bus_count; j++)
            if (!key_of_bus[plan->buses[j]])
                return fail(error, "no key for bus %d; " ADVICE, grid->buses[plan->buses[j]].id);
    }
    return true;
}

static bool check_sharing(const char **key_of_bus, const struct grid *grid,
                          const struct placement *placement, struct error *error)
{
    for (size_t i = 0; i < placement->process_count; i++) {
        const struct process_plan *plan = &placement->processes[i];
        size_t first = plan->buses[0];
        for (size_t j = 1; j < plan->bus_count; j++)
            if (strcmp(key_of_bus[first], key_of_bus[plan->buses[j]]) != 0)
                return fail(error, "buses %d and %d share a container but not a key; " ADVICE,
                            grid->buses[first].id, grid->buses[plan->buses[j]].id);
        for (size_t j = 0; j < i; j++) {
            size_t other = placement->processes[j].buses[0];
            if (strcmp(key_of_bus[first], key_of_bus[other]) == 0)
                return fail(error, "buses %d and %d share a key but not a container; " ADVICE,
                            grid->buses[other].id, grid->buses[first].id);
        }
    }
    return true;
}

/* Docker would put an empty folder in the place of a file that is missing. */
static bool check_file(struct secrets *secrets, struct arena *arena, const char *name,
                       struct error *error)
{
    struct stat status;
    const char *path = arena_printf(arena, "%s/%s", secrets->folder, name);
    if (stat(path, &status) != 0)
        return fail(error, "%s: %s", path, strerror(errno));
    secrets->owner = status.st_uid;
    return true;
}

bool secrets_open(struct secrets *secrets, struct arena *arena, const char *folder,
                  const struct grid *grid, const struct placement *placement, struct error *error)
{
    secrets->folder = realpath(folder, ARENA_NEW(arena, char, PATH_MAX));
    if (!secrets->folder)
        return fail(error, "%s: %s", folder, strerror(errno));
    if (!check_file(secrets, arena, "operator.key", error))
        return false;

    struct keys *keys = keys_load(secrets->folder, "gridsim", error);
    const char **key_of_bus = keys ? index_keys(keys, grid, error) : NULL;
    bool is_sound = key_of_bus && check_presence(key_of_bus, grid, placement, error) &&
                    check_sharing(key_of_bus, grid, placement, error);
    keys_destroy(keys);
    for (size_t i = 0; is_sound && i < placement->process_count; i++)
        is_sound = check_file(secrets, arena,
                              secrets_file_of(arena, grid, &placement->processes[i]), error);
    return is_sound;
}
