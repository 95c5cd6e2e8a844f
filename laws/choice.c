#include "laws/choice.h"

#include <string.h>

#include "common/base/text.h"
#include "common/json/parse.h"
#include "laws/catalogue.h"
#include "laws/plugin.h"
#include "readers/shipped.h"

static void explain_unknown_law(const char *name, struct error *error)
{
    struct buffer known = {0};
    for (const struct ofcnet_law *const *law = built_in_laws; *law; law++)
        buffer_printf(&known, "%s, ", (*law)->name);
    error_set(error, "\"%.40s\" is not one of %sor a file that ends in .so or .py", name,
              known.bytes);
    buffer_release(&known);
}

static const char *named_law(const struct control *control)
{
    return control->law_name ? control->law_name : built_in_laws[0]->name;
}

static const struct ofcnet_law *find_law(struct scenario *scenario, struct error *error)
{
    struct control *control = &scenario->control;
    const char *name = named_law(control);
    const struct ofcnet_law *law = law_find(name, control->coupling);
    if (law)
        return law;
    if (!law_is_file(name)) {
        explain_unknown_law(name, error);
        return NULL;
    }
    if (!scenario->may_name_files) {
        error_set(error, "no file can be loaded here");
        return NULL;
    }
    control->law_path = name;
    return law_load(name, &control->law_library, error);
}

static void offer_gains(struct spelling *spelling, const struct ofcnet_law *law)
{
    for (size_t i = 0; i < law->gain_count; i++)
        if (!law->gains[i].is_derived)
            spelling_offer(spelling, law->gains[i].name);
}

/* Another built-in law's gain is allowed, so that one scenario can serve a comparison of laws. */
static bool check_gain(const struct control *control, const cJSON *setting, struct error *error)
{
    struct spelling spelling = {.typed = setting->string};
    const struct ofcnet_gain *gain = law_find_gain(control->law, setting->string);
    offer_gains(&spelling, control->law);
    for (const struct ofcnet_law *const *law = built_in_laws; *law && !gain; law++) {
        gain = law_find_gain(*law, setting->string);
        offer_gains(&spelling, *law);
    }
    if (!gain)
        return fail_unknown(&spelling, "key", error);
    if (json_member(control->gains, setting->string) != setting)
        return fail(error, "the key \"%s\" appears twice", setting->string);

    double value = 0;
    struct field field = gain_as_field(gain);
    return schema_read_number(&field, setting, &value, error) || fail_at(error, "%s", gain->name);
}

static bool check_graph(const struct scenario *scenario, struct error *error)
{
    const struct ofcnet_law *law = scenario->control.law;
    if (scenario->communication.links_are_lines)
        return true;
    if (law->needs_lines)
        return fail(error, "the law %s needs an agent at every bus and a link along every line; %s",
                    law->name,
                    law->is_scripted
                        ? "if it can do without, say \"needs_lines = False\" in its class"
                        : "dapi, agc and nodal run on any graph");
    if (law_needs_lines_for_limits(law) && scenario->line_limit_count > 0)
        return fail(error,
                    "to hold line_limits, the law %s needs an agent at every bus and a link along "
                    "every line; leave the limits out, as with --set 'line_limits=[]'",
                    law->name);
    return true;
}

static bool check_tampers(const struct scenario *scenario, struct error *error)
{
    for (size_t i = 0; i < scenario->event_count; i++)
        if (!tamper_check(&scenario->events[i].tamper, &scenario->control, error))
            return fail_at(error, "events[%zu].tamper", i);
    return true;
}

static bool choose_law(struct scenario *scenario, const struct ofcnet_law *own, struct error *error)
{
    struct control *control = &scenario->control;
    control->law = own ? own : find_law(scenario, error);
    if (!control->law)
        return fail_at(error, "control.law");
    control->law_name = control->law->name;
    control->ignores_coupling =
        control->coupling != COUPLING_PASSIVE && law_find(control->law_name, control->coupling) ==
                                                     law_find(control->law_name, COUPLING_PASSIVE);

    const cJSON *setting = NULL;
    cJSON_ArrayForEach (setting, control->gains)
        if (!check_gain(control, setting, error))
            return fail_at(error, "control.gains");
    return (check_graph(scenario, error) || fail_at(error, "communication")) &&
           check_tampers(scenario, error);
}

struct scenario *scenario_with_law(struct scenario *scenario, const struct ofcnet_law *own,
                                   struct error *error)
{
    if (!scenario || choose_law(scenario, own, error))
        return scenario;
    error_add_source(error, "%s", scenario->source);
    scenario_destroy(scenario);
    return NULL;
}

struct scenario *scenario_open(const char *name, const struct word_list *settings,
                               struct error *error)
{
    return scenario_with_law(shipped_load(name, settings, error), NULL, error);
}

/* Release 1 wrote no "law" beside the scenario. */
struct scenario *scenario_from_message(cJSON *message, const char *source, struct error *error)
{
    cJSON *document = cJSON_DetachItemFromObjectCaseSensitive(message, "scenario");
    struct scenario *scenario = scenario_from_json(document, source, NULL, NULL, error);
    if (!scenario)
        return NULL;
    const char *name = json_member_text(message, "law");
    if (name[0] == '\0' || !text_is_printable(name))
        name = named_law(&scenario->control);
    scenario->control.law_name = arena_printf(&scenario->arena, "%s", name);
    return scenario;
}
