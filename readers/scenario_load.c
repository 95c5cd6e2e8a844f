/* Puts a scenario together from its file, the files that it names and the command line. */
#include <string.h>
#include <unistd.h>

#include "common/base/file.h"
#include "common/json/assign.h"
#include "common/json/parse.h"
#include "readers/grid_file.h"
#include "readers/scenario.h"
#include "readers/series_schema.h"
#include "readers/shipped.h"

struct loader {
    struct scenario *scenario;
    const struct word_list *settings;
    const char *source;
    const char *holder;
    const char *grid_path; /* NULL if the grid is written in place */
    bool grid_path_was_set;
    size_t point_count; /* of the series that were read from files or generated */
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
    loader->grid_path = shipped_find_grid(&scenario->arena,
                                          loader->grid_path_was_set ? NULL : loader->holder, path);
    cJSON *grid = grid_file_read(loader->grid_path, error);
    if (!grid) {
        shipped_suggest_grids(loader->grid_path, error);
        return fail_in(error, "%s: grid", loader->source);
    }
    json_put(scenario->document, "grid", grid);
    return true;
}

/* Names the file, and says so if the fault may lie with the command line instead. */
static const char *culprit(const struct loader *loader, const char *file, bool inside_grid)
{
    for (size_t i = 0; i < loader->settings->count; i++)
        if (has_prefix(loader->settings->words[i], "grid.") == inside_grid)
            return arena_printf(&loader->scenario->arena, "%s (with --set)", file);
    return arena_printf(&loader->scenario->arena, "%s", file);
}

/* A law's file goes by its whole path, so that daemons find it from any folder. */
static void resolve_law_path(const struct loader *loader, const char *holder)
{
    struct arena *arena = &loader->scenario->arena;
    cJSON *control = json_member(loader->scenario->document, "control");
    const char *law = json_member_text(control, "law");
    if (loader->holder && law_is_file(law))
        json_put(control, "law", cJSON_CreateString(path_absolute(arena, holder, law)));
}

/* Clouds need the seed before the scenario's table has read it. The table reports a bad one. */
static int peek_seed(const cJSON *document)
{
    double seed = json_member_number(document, "seed");
    return seed >= 0 && seed <= INT32_MAX ? (int)seed : 1;
}

typedef bool series_visitor(struct loader *loader, cJSON *action, cJSON *series,
                            struct error *error);

/* Visits whatever looks like a series. The scenario's table finds the other mistakes later. */
static bool visit_series(struct loader *loader, series_visitor *visit, struct error *error)
{
    static const struct {
        const char *action;
        const char *key;
    } places[] = {{"inject", "series"}, {"limits", "min_series"}, {"limits", "max_series"}};

    size_t index = 0;
    const cJSON *events = json_member(loader->scenario->document, "events");
    const cJSON *event = NULL;
    cJSON_ArrayForEach (event, events) {
        for (size_t i = 0; i < COUNT_OF(places); i++) {
            cJSON *action = json_member(event, places[i].action);
            cJSON *series = json_member(action, places[i].key);
            if (series && !visit(loader, action, series, error))
                return fail_at(error, "events[%zu].%s.%s", index, places[i].action, places[i].key);
        }
        index++;
    }
    return true;
}

/* Done before --set, so that afterwards every path is relative to the working folder. */
static bool resolve_csv_path(struct loader *loader, cJSON *action, cJSON *series,
                             struct error *error)
{
    const char *path = cJSON_GetStringValue(json_member(series, "csv"));
    (void)action;
    (void)error;
    if (path)
        json_put(series, "csv",
                 cJSON_CreateString(path_beside(&loader->scenario->arena, loader->holder, path)));
    return true;
}

/* Clouds stay as they are, but count towards the limit: a short text can ask for many points. */
static bool inline_series(struct loader *loader, cJSON *action, cJSON *json, struct error *error)
{
    if (json_member(json, "points"))
        return true;
    struct arena scratch = {0};
    struct series series = {0};
    struct reading reading = {.arena = &scratch,
                              .file = loader->holder ? "." : NULL,
                              .seed = peek_seed(loader->scenario->document)};
    bool is_read = series_codec.read(json, &series, &reading, error);
    loader->point_count += series.count;
    if (is_read && loader->point_count > SERIES_MAX_POINTS)
        is_read = fail(error, "the scenario's series pass the limit of %d points in all",
                       SERIES_MAX_POINTS);
    if (is_read && json_member(json, "csv"))
        json_put(action, arena_printf(&scratch, "%s", json->string), series_to_json(&series));
    arena_release(&scratch);
    return is_read;
}

static bool load(struct loader *loader, struct error *error)
{
    struct scenario *scenario = loader->scenario;
    cJSON *document = scenario->document;
    if (json_member(document, "buses") && !json_member(document, "grid"))
        return fail(error, "%s: this is a grid; a scenario names one under \"grid\"",
                    loader->source);
    if (json_member(document, "runs") && !json_member(document, "grid"))
        return fail(error, "%s: this is a study; run it with \"ofcnet study\"", loader->source);
    scenario->source = culprit(loader, loader->source, false);
    scenario->may_name_files = loader->holder != NULL;
    visit_series(loader, resolve_csv_path, error);
    resolve_law_path(loader, loader->holder);
    if (!apply_settings(loader, false, error) || !inline_grid(loader, error) ||
        !apply_settings(loader, true, error))
        return false;
    resolve_law_path(loader, NULL);
    if (!visit_series(loader, inline_series, error))
        return fail_in(error, "%s", scenario->source);

    struct reading reading = {&scenario->arena, &scenario->grid, loader->holder,
                              peek_seed(document), .communication = &scenario->communication};
    const cJSON *grid = json_member(document, "grid");
    if (grid && !schema_read(&grid_schema, grid, &scenario->grid, &reading, error)) {
        if (!loader->grid_path)
            error_add_key(error, "grid");
        return fail_in(
            error, "%s",
            culprit(loader, loader->grid_path ? loader->grid_path : loader->source, true));
    }
    return schema_read(&scenario_schema, document, scenario, &reading, error) ||
           fail_in(error, "%s", scenario->source);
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
    const char *format = grid_file_case_format(path);
    if (format && access(path, F_OK) == 0) {
        error_set(error,
                  "%s: this is a %s case; make a scenario of it with "
                  "\"ofcnet import CASE --scenario step.json\"",
                  path, format);
        return NULL;
    }
    cJSON *document = json_parse_file(path, error);
    return document ? scenario_from_json(document, path, path, settings, error) : NULL;
}
