/* Puts a study together from its file, its scenarios and the command line. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/batch/pool.h"
#include "cli/study/bind.h"
#include "cli/study/lookup.h"
#include "common/base/file.h"
#include "common/json/assign.h"
#include "common/json/parse.h"
#include "common/model/notes.h"
#include "laws/choice.h"
#include "readers/shipped.h"

static const char *setting_of(struct study *study, const char *key, const cJSON *value)
{
    struct buffer text = {0};
    json_append_tree(&text, value);
    const char *setting = arena_printf(&study->arena, "%s=%s", key, text.bytes);
    buffer_release(&text);
    return setting;
}

/* Applies one --input word, less the input's name: "=FILE" or ".KEY=VALUE". */
static bool change_series(struct study *study, struct input *input, cJSON *series,
                          const char *change, struct error *error)
{
    if (change[0] == '.')
        return json_assign(series, change + 1, error);
    const char *slash = strrchr(change, '/');
    json_put(series, "csv", cJSON_CreateString(path_absolute(&study->arena, NULL, change + 1)));
    input->label = arena_printf(&study->arena, "record %s", slash ? slash + 1 : change + 1);
    return true;
}

static bool replace_input(struct study *study, struct input *input, const struct word_list *words,
                          struct error *error)
{
    cJSON *series = input->csv ? cJSON_Duplicate(input->csv, true) : cJSON_CreateObject();
    size_t length = strlen(input->name);
    bool is_named = false;
    bool is_well = true;
    for (size_t i = 0; is_well && i < words->count; i++) {
        const char *word = words->words[i];
        if (strcspn(word, ".=") != length || strncmp(word, input->name, length) != 0)
            continue;
        is_named = true;
        is_well = change_series(study, input, series, word + length, error) ||
                  fail_in(error, "--input %s", word);
    }
    if (is_well && is_named && !json_member(series, "csv"))
        is_well = fail(error, "--input %s=FILE is missing", input->name);
    input->is_replaced = is_named;
    if (is_named)
        input->setting = setting_of(study, input->key, series);
    cJSON_Delete(series);
    return is_well;
}

static bool replace_inputs(struct study *study, const struct word_list *words, struct error *error)
{
    struct named_list inputs = NAMED_LIST("input", study->inputs, study->input_count);
    for (size_t i = 0; i < words->count; i++) {
        const char *word = words->words[i];
        if (!strchr(word, '='))
            return fail(error, "--input %s: expected NAME=FILE or NAME.KEY=VALUE", word);
        if (!find_named(inputs, arena_printf(&study->arena, "%.*s", (int)strcspn(word, ".="), word),
                        error))
            return fail_in(error, "--input %s", word);
    }
    for (size_t i = 0; i < study->input_count; i++)
        if (!replace_input(study, &study->inputs[i], words, error))
            return false;
    return true;
}

/* A label such as "synthetic" must not outlive a --set that reaches the series. */
static void relabel_inputs(struct study *study, const struct word_list *settings)
{
    for (struct input *input = study->inputs; input < study->inputs + study->input_count; input++) {
        size_t length = strcspn(input->key, ".[");
        for (size_t i = 0; i < settings->count; i++) {
            if (strcspn(settings->words[i], ".[=") == length &&
                strncmp(settings->words[i], input->key, length) == 0) {
                input->label = "as given with --set";
                input->is_replaced = true;
            }
        }
    }
}

static bool is_path(const char *key, const char *value)
{
    return strcmp(key, "grid") == 0 || strcmp(key, "csv") == 0 ||
           (strcmp(key, "law") == 0 && law_is_file(value));
}

/* Paths in a run's settings are relative to the study, which holds them. */
static void anchor_paths(struct study *study, cJSON *json)
{
    const char *dot = json->string ? strrchr(json->string, '.') : NULL;
    const char *key = dot ? dot + 1 : json->string;
    if (key && cJSON_IsString(json) && is_path(key, json->valuestring)) {
        const char *path = strcmp(key, "grid") == 0
                               ? shipped_find_grid(&study->arena, study->path, json->valuestring)
                               : path_beside(&study->arena, study->path, json->valuestring);
        cJSON_SetValuestring(json, path_absolute(&study->arena, NULL, path));
    }
    for (cJSON *child = json->child; child; child = child->next)
        anchor_paths(study, child);
}

static bool add_setting(struct word_list *settings, const char *setting, struct error *error)
{
    if (settings->count == WORD_LIST_CAPACITY)
        return fail(error, "more than the limit of %d settings", WORD_LIST_CAPACITY);
    settings->words[settings->count++] = setting;
    return true;
}

static bool add_run_settings(struct study *study, const struct run *run, struct word_list *settings,
                             struct error *error)
{
    if (run->model && !add_run_settings(study, run->model, settings, error))
        return false;
    cJSON *set = cJSON_Duplicate(run->set, true);
    bool is_well = true;
    for (cJSON *change = set ? set->child : NULL; is_well && change; change = change->next) {
        anchor_paths(study, change);
        is_well = add_setting(settings, setting_of(study, change->string, change), error);
    }
    cJSON_Delete(set);
    return is_well;
}

static struct scenario *open_scenario(struct study *study, const cJSON *source,
                                      const struct word_list *settings, struct error *error)
{
    if (cJSON_IsObject(source))
        return scenario_from_json(cJSON_Duplicate(source, true), "scenario", study->path, settings,
                                  error);
    const char *path = path_beside(&study->arena, study->path, source->valuestring);
    const char *shipped = shipped_find(&study->arena, source->valuestring);
    bool is_shipped = access(path, F_OK) != 0 && shipped != source->valuestring;
    return scenario_load(is_shipped ? shipped : path, settings, error);
}

static bool inherit(struct study *study, struct run *run, struct error *error)
{
    if (!run->source == !run->like)
        return fail(error, "give either \"scenario\" or \"like\"");
    if (run->like) {
        run->model = find_named(NAMED_LIST("earlier run", study->runs, (size_t)(run - study->runs)),
                                run->like, error);
        if (!run->model)
            return fail_at(error, "like");
        run->source = run->model->source;
        run->input = run->model->input;
    }
    if (run->input_name) {
        run->input = find_named(NAMED_LIST("input", study->inputs, study->input_count),
                                run->input_name, error);
        if (!run->input)
            return fail_at(error, "input");
    }
    run->label = run->label ? run->label : run->name;
    return true;
}

static bool load_run(struct study *study, struct run *run, const struct word_list *common,
                     struct error *error)
{
    struct word_list settings = {0};
    if (!inherit(study, run, error) || !add_run_settings(study, run, &settings, error))
        return false;
    if (run->input && run->input->setting && !add_setting(&settings, run->input->setting, error))
        return false;
    for (size_t i = 0; i < common->count; i++)
        if (!add_setting(&settings, common->words[i], error))
            return false;

    run->scenario =
        scenario_with_law(open_scenario(study, run->source, &settings, error), NULL, error);
    if (run->scenario)
        run->sample_count = (size_t)scenario_tick_at(run->scenario, run->scenario->duration_s) + 1;
    return run->scenario != NULL;
}

/* Once for each stretch of runs that share their grid. */
static void log_grid_notes(const struct study *study)
{
    const char *shown = "";
    for (size_t i = 0; i < study->run_count; i++) {
        const struct grid *grid = &study->runs[i].scenario->grid;
        if (grid->notes && strcmp(grid->notes, shown) != 0) {
            notes_log_grid(grid);
            shown = grid->notes;
        }
    }
}

static bool load(struct study *study, const struct study_options *options, struct error *error)
{
    if (json_member(study->document, "grid") && !json_member(study->document, "runs"))
        return fail(error, "this is a scenario; a study lists scenarios under \"runs\"");
    if (!schema_read(&study_schema, study->document, study, &(struct reading){&study->arena},
                     error) ||
        !check_names_differ(NAMED_LIST("input", study->inputs, study->input_count), error) ||
        !check_names_differ(NAMED_LIST("run", study->runs, study->run_count), error) ||
        !replace_inputs(study, &options->inputs, error))
        return false;
    for (size_t i = 0; i < study->run_count; i++)
        if (!load_run(study, &study->runs[i], &options->settings, error))
            return fail_at(error, "runs[%zu]", i);
    log_grid_notes(study);
    relabel_inputs(study, &options->settings);
    study->title = study->title ? study->title : "Study";
    return study_bind(study, &options->only, error);
}

struct study *study_load(const char *path, const struct study_options *options, struct error *error)
{
    cJSON *document = json_parse_file(path, error);
    if (!document)
        return NULL;
    struct study *study = allocate(1, sizeof *study);
    study->document = document;
    study->path = arena_printf(&study->arena, "%s", path);
    if (load(study, options, error))
        return study;
    error_add_source(error, "%s", path);
    study_destroy(study);
    return NULL;
}

void study_destroy(struct study *study)
{
    if (!study)
        return;
    for (size_t i = 0; i < study->run_count; i++) {
        scenario_destroy(study->runs[i].scenario);
        cJSON_Delete(study->runs[i].result);
    }
    pool_unshare(study->samples, study->sample_count * sizeof *study->samples);
    cJSON_Delete(study->document);
    arena_release(&study->arena);
    free(study);
}
