#include "readers/shipped.h"

#include <string.h>
#include <sys/stat.h>

#include "common/base/file.h"
#include "config.h"

static bool is_file(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && !S_ISDIR(status.st_mode);
}

static bool is_bare(const char *name)
{
    return !strpbrk(name, "./");
}

/* The shipped file of this name in configs/, or in a subfolder such as "grids/". Else NULL. */
static const char *find_in_configs(struct arena *arena, const char *subfolder, const char *name)
{
    /* In a build folder, or as installed: seen from the programs, or from the library. */
    static const char *const folders[] = {"configs", OFCNET_CONFIGS_FROM_PROGRAMS,
                                          OFCNET_CONFIGS_FROM_LIBRARY};
    static const char *const suffixes[] = {"", ".json"};
    for (size_t i = 0; i < COUNT_OF(folders); i++) {
        for (size_t j = 0; j < COUNT_OF(suffixes); j++) {
            const char *path = path_beside_program(
                arena, arena_printf(arena, "%s/%s%s%s", folders[i], subfolder, name, suffixes[j]));
            if (is_file(path))
                return path;
        }
    }
    return NULL;
}

const char *shipped_find(struct arena *arena, const char *name)
{
    static const char prefix[] = "configs/";
    if (is_file(name) || name[0] == '/' || name[0] == '.')
        return name;

    const char *inside = strncmp(name, prefix, strlen(prefix)) == 0 ? name + strlen(prefix) : name;
    const char *path = find_in_configs(arena, "", inside);
    if (!path && is_bare(name))
        path = find_in_configs(arena, "grids/", name);
    if (!path && is_bare(name))
        path = find_in_configs(arena, "studies/", name);
    return path ? path : name;
}

const char *shipped_find_grid(struct arena *arena, const char *holder, const char *name)
{
    const char *path = path_beside(arena, holder, name);
    const char *shipped =
        is_bare(name) && !is_file(path) ? find_in_configs(arena, "grids/", name) : NULL;
    return shipped ? shipped : path;
}

void shipped_suggest_grids(const char *path, struct error *error)
{
    struct arena arena = {0};
    const char *name = basename(path);
    if (!is_file(path) && (is_bare(name) || find_in_configs(&arena, "grids/", name)))
        error_set(error, "%s; the grids that come with ofcnet are \"ieee39\" and \"ieee39-sg\"",
                  error->text);
    arena_release(&arena);
}

struct scenario *shipped_load(const char *name, const struct word_list *settings,
                              struct error *error)
{
    struct arena arena = {0};
    const char *path = shipped_find(&arena, name);
    struct scenario *scenario = scenario_load(path, settings, error);
    if (!scenario && !is_file(path) && is_bare(name))
        error_set(
            error,
            "%s; those that come with ofcnet are demo, distributed, generator, local and ring",
            error->text);
    arena_release(&arena);
    return scenario;
}
