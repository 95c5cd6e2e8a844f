#include "cli/report/sections.h"

#include <string.h>

#include "cli/render/page.h"
#include "cli/report/figures.h"
#include "common/json/parse.h"

/* Anything finer than these is round-off, and is not shown. */
#define RESOLUTION_MW 1e-5
#define RESOLUTION_COST 1e-6

enum {
    DIGITS = 5,
    MOST_FACTS = 20,
    MOST_UNIT_ROWS = 200
};

struct facts {
    struct arena arena;
    const char *names[MOST_FACTS];
    const char *values[MOST_FACTS];
    size_t count;
};

static void add_fact(struct facts *facts, const char *name, const char *value)
{
    facts->names[facts->count] = name;
    facts->values[facts->count++] = value;
}

static void add_figure(struct facts *facts, const char *name, double number, const char *unit,
                       const char *otherwise)
{
    add_fact(facts, name,
             isnan(number)
                 ? otherwise
                 : arena_printf(&facts->arena, "%s %s", short_number(number, DIGITS).text, unit));
}

static double resolved(double number, double resolution)
{
    return round(number / resolution) * resolution;
}

/* Like the next, this adds nothing for a key that is null, or that an older recording lacks. */
static void add_hertz(struct facts *facts, const char *name, const cJSON *summary, const char *key,
                      const char *unit)
{
    double hertz = json_member_number(summary, key);
    if (!isnan(hertz))
        add_fact(facts, name, arena_printf(&facts->arena, "%.6f %s", hertz, unit));
}

static void add_count(struct facts *facts, const char *name, const cJSON *summary, const char *key)
{
    double count = json_member_number(summary, key);
    if (!isnan(count))
        add_figure(facts, name, count, "", NULL);
}

static void add_frequencies(struct facts *facts, const cJSON *summary)
{
    add_hertz(facts, "Lowest frequency", summary, "lowest_frequency_hz", "Hz");
    add_hertz(facts, "Highest frequency", summary, "highest_frequency_hz", "Hz");
    add_hertz(facts, "Largest frequency error", summary, "peak_frequency_error_hz", "Hz");
    add_hertz(facts, "Largest RoCoF", summary, "max_rocof_hz_per_s",
              arena_printf(&facts->arena, "Hz/s, over a window of %g s",
                           json_member_number(summary, "rocof_window_s")));
    add_hertz(facts, "Final frequency error", summary, "frequency_error_hz", "Hz");
}

static void add_summary(struct facts *facts, const struct scenario *scenario, const cJSON *summary)
{
    const cJSON *settling = json_member(summary, "settling_s");
    const cJSON *limits_held = json_member(summary, "limits_held");
    add_frequencies(facts, summary);
    add_figure(facts, "Final cost", resolved(json_member_number(summary, "cost"), RESOLUTION_COST),
               "", NULL);
    add_figure(facts, arena_printf(&facts->arena, "Cost of the %s", optimum_name(scenario)),
               resolved(json_member_number(summary, "optimal_cost"), RESOLUTION_COST), "",
               json_member_text(summary, "no_optimum"));
    add_figure(facts, "Frequency settles after the last event in",
               json_member_number(settling, "frequency"), "s", "never");
    add_figure(facts, "Dispatch settles in", json_member_number(settling, "dispatch"), "s",
               "never");
    if (scenario->line_limit_count > 0)
        add_figure(facts, "Lines settle in", json_member_number(settling, "lines"), "s", "never");
    if (cJSON_IsBool(limits_held))
        add_fact(facts, "Line limits", cJSON_IsTrue(limits_held) ? "held" : "not held");
    add_count(facts, "Setpoints outside the limits in force", summary, "true_limit_violations");
    add_count(facts, "Setpoints outside the limits that their agents knew", summary,
              "limit_violations");
}

static void write_verdict(const struct recording *recording, struct arena *arena,
                          struct buffer *page)
{
    const char *outcome = json_member_text(recording->summary, "outcome");
    bool has_warnings = cJSON_GetArraySize(json_member(recording->summary, "warnings")) > 0;
    const char *failure = json_member_text(recording->summary, "failure");
    if (!recording->summary)
        page_element(
            page, "p class=\"bad\"",
            arena_printf(arena, "Incomplete: %s. What came before is shown.", recording->cut.text));
    else if (strcmp(outcome, "restored") == 0 && has_warnings)
        page_element(page, "p class=\"warn\"", "The frequency was restored, but with warnings.");
    else if (strcmp(outcome, "restored") == 0)
        page_element(page, "p class=\"good\"", "The frequency was restored.");
    else if (strcmp(outcome, "diverged") == 0)
        page_element(page, "p class=\"bad\"", arena_printf(arena, "The run diverged %s.", failure));
    else
        page_element(page, "p class=\"bad\"", "The frequency was not restored.");
}

static void write_warnings(const cJSON *summary, struct arena *arena, struct buffer *page)
{
    const cJSON *warnings = json_member(summary, "warnings");
    const cJSON *warning = NULL;
    cJSON_ArrayForEach (warning, warnings)
        if (cJSON_IsString(warning))
            page_element(page, "p class=\"warn\"",
                         arena_printf(arena, "Warning: %s", warning->valuestring));
}

/* The law gets no credit for buses that it did not run. */
static const char *describe_control(const struct recording *recording, struct arena *arena)
{
    const struct scenario *scenario = recording->view->scenario;
    size_t count = (size_t)cJSON_GetArraySize(recording->external_buses);
    if (count == 0)
        return scenario->control.law_name;
    if (count == scenario->grid.bus_count)
        return "that of the external agents, which ran every bus";

    struct buffer ids = {0};
    const cJSON *id = NULL;
    cJSON_ArrayForEach (id, recording->external_buses)
        buffer_printf(&ids, "%s%d", ids.length > 0 ? ", " : "", id->valueint);
    const char *text =
        arena_printf(arena, "external agents at %s %s; %s elsewhere", count > 1 ? "buses" : "bus",
                     ids.bytes, scenario->control.law_name);
    buffer_release(&ids);
    return text;
}

void write_outcome_section(const struct recording *recording, struct buffer *page)
{
    const struct scenario *scenario = recording->view->scenario;
    const struct grid *grid = &scenario->grid;
    struct facts facts = {0};
    page_element(page, "p", scenario->description);
    write_verdict(recording, &facts.arena, page);
    write_warnings(recording->summary, &facts.arena, page);

    add_fact(&facts, "Grid",
             arena_printf(&facts.arena, "%zu buses, %zu lines and %zu units, on the %s plant",
                          grid->bus_count, grid->line_count, grid->unit_count,
                          plant_names[scenario->plant]));
    add_fact(&facts, "Control law", describe_control(recording, &facts.arena));
    add_fact(&facts, "Recorded",
             arena_printf(&facts.arena, "%.10g s, in %zu frames", recording_end_s(recording),
                          recording->frame_count));
    if (recording->summary)
        add_summary(&facts, scenario, recording->summary);
    const struct column columns[] = {{"The run", .texts = facts.names},
                                     {"", .texts = facts.values}};
    page_table(page, &(struct table){columns, COUNT_OF(columns), facts.count}, NULL);
    if (!plant_traits[scenario->plant].is_linear)
        page_element(
            page, "p",
            "On this plant the optimum is linearised: it is posed about the run's own state, with "
            "the losses and flows of that moment. It is not an independent AC optimum.");
    arena_release(&facts.arena);
}

static const double *resolved_mw(struct arena *arena, const double *exact_mw, size_t count)
{
    double *shown_mw = ARENA_NEW(arena, double, count);
    for (size_t i = 0; i < count; i++)
        shown_mw[i] = resolved(exact_mw[i], RESOLUTION_MW);
    return shown_mw;
}

void write_units_section(const struct recording *recording, struct buffer *page)
{
    const struct grid *grid = &recording->view->scenario->grid;
    const struct grid_state *state = recording->view->digest.state;
    const cJSON *optimum = json_member(recording->summary, "optimal_setpoints_mw");
    size_t count = grid->unit_count < MOST_UNIT_ROWS ? grid->unit_count : MOST_UNIT_ROWS;
    const char *names[MOST_UNIT_ROWS];
    const char *kinds[MOST_UNIT_ROWS];
    const char *buses[MOST_UNIT_ROWS];
    struct arena arena = {0};
    double optimal_mw[MOST_UNIT_ROWS];
    for (size_t i = 0; i < count; i++) {
        names[i] = grid->units[i].name;
        kinds[i] = unit_kind_names[grid->units[i].kind];
        buses[i] = arena_printf(&arena, "%d", grid->units[i].bus_id);
        optimal_mw[i] = json_member_number(optimum, names[i]);
    }
    const struct column columns[] = {
        {"Unit", .texts = names},
        {"Kind", .texts = kinds},
        {"Bus", .texts = buses},
        {"Setpoint change (MW)", resolved_mw(&arena, state->setpoint_mw, count)},
        {arena_printf(&arena, "At the %s (MW)", optimum_name(recording->view->scenario)),
         resolved_mw(&arena, optimal_mw, count)},
        {"Output (MW)", resolved_mw(&arena, state->output_mw, count)},
        {"Lower limit (MW)", state->min_mw},
        {"Upper limit (MW)", state->max_mw},
    };
    page_heading(page, "units", "Units at the end");
    page_table(page, &(struct table){columns, COUNT_OF(columns), count}, NULL);
    if (count < grid->unit_count)
        page_element(page, "p", "The CSV file has the other units.");
    arena_release(&arena);
}

void write_events_section(const struct recording *recording, struct buffer *page)
{
    const struct timeline *timeline = &recording->view->timeline;
    size_t first = timeline_first_event(timeline);
    size_t count = timeline->event_count - first;
    if (count == 0)
        return;

    double times_s[TIMELINE_MAX_EVENTS];
    const char *sources[TIMELINE_MAX_EVENTS];
    const char *texts[TIMELINE_MAX_EVENTS];
    for (size_t i = 0; i < count; i++) {
        const struct timeline_event *event = timeline_event(timeline, first + i);
        times_s[i] = event->time_s;
        sources[i] = event_source_names[event->source];
        texts[i] = event->json;
    }
    const struct column columns[] = {
        {"Time (s)", times_s}, {"Source", .texts = sources}, {"Event", .texts = texts}};
    page_heading(page, "events", first > 0 ? "The latest events" : "Events");
    page_table(page, &(struct table){columns, COUNT_OF(columns), count}, NULL);
}
