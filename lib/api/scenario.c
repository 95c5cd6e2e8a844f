#include "lib/api/scenario.h"

#include <stdlib.h>
#include <string.h>

#include "common/json/parse.h"
#include "common/model/notes.h"
#include "laws/choice.h"
#include "laws/plugin.h"
#include "lib/api/call.h"
#include "lib/optimum/planned.h"
#include "readers/shipped.h"

#define IN_MEMORY "scenario"
#define WORKING_FOLDER "./"

/* The changes, once they have been checked. */
struct revision {
    struct word_list settings;
    const struct ofcnet_law *law;
};

/* Reads a scenario that has no law yet. */
typedef struct scenario *scenario_source(const void *origin, const struct word_list *settings,
                                         struct error *error);

static struct scenario *from_name(const void *name, const struct word_list *settings,
                                  struct error *error)
{
    return shipped_load(name, settings, error);
}

static struct scenario *from_text(const void *text, const struct word_list *settings,
                                  struct error *error)
{
    cJSON *document = json_parse(text, strlen(text), error);
    if (document)
        return scenario_from_json(document, IN_MEMORY, WORKING_FOLDER, settings, error);
    error_add_source(error, IN_MEMORY);
    return NULL;
}

static struct scenario *from_scenario(const void *scenario, const struct word_list *settings,
                                      struct error *error)
{
    cJSON *document = cJSON_Duplicate(((const struct scenario *)scenario)->document, true);
    return scenario_from_json(document, IN_MEMORY, WORKING_FOLDER, settings, error);
}

static bool names_a_law(const char *setting)
{
    static const char key[] = "control.law=";
    return strncmp(setting, key, strlen(key)) == 0;
}

/* `revision` starts with the law that was supplied before, if any. */
static bool take_changes(struct revision *revision, const struct ofcnet_changes *changes,
                         struct error *error)
{
    struct word_list *settings = &revision->settings;
    for (const char *const *word = changes->settings; word && *word; word++) {
        if (settings->count == WORD_LIST_CAPACITY)
            return fail(error, "more than the limit of %d settings at once", WORD_LIST_CAPACITY);
        if (names_a_law(*word) && changes->law)
            return fail(error, "set control.law or supply a law, not both");
        if (names_a_law(*word))
            revision->law = NULL;
        settings->words[settings->count++] = *word;
    }
    if (!changes->law)
        return true;
    revision->law = changes->law;
    return law_check(changes->law, error) || fail_in(error, "the supplied law");
}

/* So that the scenario's JSON cannot pass for that of a run under another law. */
static void name_law(struct scenario *scenario)
{
    cJSON *control = json_member(scenario->document, "control");
    if (!control)
        control = cJSON_AddObjectToObject(scenario->document, "control");
    json_put(control, "law", cJSON_CreateString(scenario->control.law_name));
}

/* Leaves the handle as it was if it fails. */
static enum ofcnet_status revise(struct ofcnet_scenario *handle, scenario_source *read,
                                 const void *origin, const struct ofcnet_changes *changes,
                                 struct ofcnet_error *error)
{
    locale_t callers = call_enter();
    struct error cause;
    struct revision revision = {.law = handle->own_law};
    struct scenario *scenario = NULL;
    if (!changes || take_changes(&revision, changes, &cause))
        scenario =
            scenario_with_law(read(origin, &revision.settings, &cause), revision.law, &cause);
    if (scenario && revision.law)
        name_law(scenario);
    if (scenario) {
        scenario_destroy(handle->scenario);
        handle->scenario = scenario;
        handle->own_law = revision.law;
    }
    call_leave(callers);
    return call_result(scenario ? OFCNET_OK : OFCNET_BAD_INPUT, &cause, error);
}

static enum ofcnet_status create(struct ofcnet_scenario **handle, scenario_source *read,
                                 const void *origin, const struct ofcnet_changes *changes,
                                 struct ofcnet_error *error)
{
    *handle = allocate(1, sizeof **handle);
    enum ofcnet_status status = revise(*handle, read, origin, changes, error);
    if (status != OFCNET_OK) {
        free(*handle);
        *handle = NULL;
    }
    return status;
}

enum ofcnet_status ofcnet_scenario_load(const char *name, const struct ofcnet_changes *changes,
                                        struct ofcnet_scenario **scenario,
                                        struct ofcnet_error *error)
{
    return create(scenario, from_name, name, changes, error);
}

enum ofcnet_status ofcnet_scenario_parse(const char *json, const struct ofcnet_changes *changes,
                                         struct ofcnet_scenario **scenario,
                                         struct ofcnet_error *error)
{
    return create(scenario, from_text, json, changes, error);
}

enum ofcnet_status ofcnet_scenario_change(struct ofcnet_scenario *scenario,
                                          const struct ofcnet_changes *changes,
                                          struct ofcnet_error *error)
{
    return revise(scenario, from_scenario, scenario->scenario, changes, error);
}

struct scenario *handle_copy_scenario(const struct ofcnet_scenario *handle, struct error *error)
{
    return scenario_with_law(from_scenario(handle->scenario, NULL, error), handle->own_law, error);
}

const char *ofcnet_scenario_json(struct ofcnet_scenario *scenario)
{
    locale_t callers = call_enter();
    buffer_clear(&scenario->text);
    json_append_tree(&scenario->text, scenario->scenario->document);
    call_leave(callers);
    return scenario->text.bytes;
}

const char *ofcnet_scenario_notes(struct ofcnet_scenario *scenario)
{
    locale_t callers = call_enter();
    buffer_clear(&scenario->text);
    buffer_append_text(&scenario->text, "");
    notes_write(scenario->scenario, true, &scenario->text);
    call_leave(callers);
    return scenario->text.bytes;
}

enum ofcnet_status ofcnet_scenario_optimum(struct ofcnet_scenario *scenario, const char **json,
                                           struct ofcnet_error *error)
{
    locale_t callers = call_enter();
    struct error cause;
    struct arena arena = {0};
    struct optimum *optimum = optimum_create(&arena, scenario->scenario);
    bool is_solved = planned_optimum_solve(optimum, scenario->scenario, &cause);
    buffer_clear(&scenario->text);
    if (is_solved)
        planned_optimum_write(optimum, scenario->scenario, &scenario->text);
    *json = is_solved ? scenario->text.bytes : NULL;
    arena_release(&arena);
    call_leave(callers);
    return call_result(is_solved ? OFCNET_OK : OFCNET_FAILED, &cause, error);
}

void ofcnet_scenario_destroy(struct ofcnet_scenario *scenario)
{
    if (!scenario)
        return;
    scenario_destroy(scenario->scenario);
    buffer_release(&scenario->text);
    free(scenario);
}
