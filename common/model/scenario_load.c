/* Puts a scenario together from its file, its grid's file and the command line. */
#include <stdlib.h>
#include <string.h>

#include "common/base/file.h"
#include "common/json/assign.h"
#include "common/json/parse.h"
#include "common/model/grid_file.h"
#include "common/model/scenario.h"

struct loader {
    struct scenario *scenario;
    const struct word_list *settings;
    const char *source;
    const char *holder;
    const char *grid_path; /* NULL if the grid is written in place */
    bool grid_path_was_set;
};

static bool has_prefix(const char *text, const char *prefix)
{
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

/* Settings that reach into the grid wait until its file has been read. */
static bool apply_settings(struct loader *loader, bool inside_grid, struct error *error)
{
    for (size_t i = 0; i < loader->settings->count; i++) {
        const char *setting = loader->settings->words[i];
        if (has_prefix(setting, "grid.") != inside_grid)
            continue;
        if (!json_assign(loader->scenario->document, setting, error))
            return fail_in(error, "--set %s", setting);
        loader->grid_path_was_set |= has_prefix(setting, "grid=");
    }
    return true;
}

static bool inline_grid(struct loader *loader, struct error *error)
{
    struct scenario *scenario = loader->scenario;
    const char *path = cJSON_GetStringValue(json_member(scenario->document, "grid"));
    if (!path)
        return true;
    if (!loader->holder)
        return fail(error, "%s: grid: must be the grid itself here, not a path", loader->source);

    /* A path on the command line is relative to the working folder. */
    loader->grid_path =
        path_beside(&scenario->arena, loader->grid_path_was_set ? NULL : loader->holder, path);
    cJSON *grid = grid_file_read(loader->grid_path, error);
    if (!grid)
        return fail_in(error, "%s: grid", loader->source);
    json_put(scenario->document, "grid", grid);
    return true;
}

/* Names the file, and says so if the fault may lie with the command line instead. */
static bool blame(const struct loader *loader, const char *file, bool inside_grid,
                  struct error *error)
{
    for (size_t i = 0; i < loader->settings->count; i++)
        if (has_prefix(loader->settings->words[i], "grid.") == inside_grid)
            return fail_in(error, "%s (with --set)", file);
    return fail_in(error, "%s", file);
}

/* Series that draw random numbers are read before the seed's turn, and checked, in the table. */
static int peek_seed(const cJSON *document)
{
    double seed = json_member_number(document, "seed");
    return seed >= 0 && seed <= INT32_MAX ? (int)seed : 1;
}

static bool load(struct loader *loader, struct error *error)
{
    struct scenario *scenario = loader->scenario;
    cJSON *document = scenario->document;
    if (json_member(document, "buses") && !json_member(document, "grid"))
        return fail(error, "%s: this is a grid; a scenario names one under \"grid\"",
                    loader->source);
    if (!apply_settings(loader, false, error) || !inline_grid(loader, error) ||
        !apply_settings(loader, true, error))
        return false;

    struct reading reading = {&scenario->arena, &scenario->grid, loader->holder,
                              peek_seed(document)};
    const cJSON *grid = json_member(document, "grid");
    if (grid && !record_read(&grid_record, grid, &scenario->grid, &reading, error)) {
        if (!loader->grid_path)
            error_add_key(error, "grid");
        return blame(loader, loader->grid_path ? loader->grid_path : loader->source, true, error);
    }
    return record_read(&scenario_record, document, scenario, &reading, error) ||
           blame(loader, loader->source, false, error);
}

struct scenario *scenario_from_json(cJSON *document, const char *source, const char *holder,
                                    const struct word_list *settings, struct error *error)
{
    static const struct word_list no_settings;
    struct scenario *scenario = allocate(1, sizeof *scenario);
    scenario->document = document ? document : cJSON_CreateNull();

    struct loader loader = {
        .scenario = scenario,
        .settings = settings ? settings : &no_settings,
        .source = source,
        .holder = holder,
    };
    if (load(&loader, error))
        return scenario;
    scenario_destroy(scenario);
    return NULL;
}

struct scenario *scenario_load(const char *path, const struct word_list *settings,
                               struct error *error)
{
    cJSON *document = json_parse_file(path, error);
    return document ? scenario_from_json(document, path, path, settings, error) : NULL;
}

void scenario_destroy(struct scenario *scenario)
{
    if (!scenario)
        return;
    cJSON_Delete(scenario->document);
    arena_release(&scenario->arena);
    free(scenario);
}
