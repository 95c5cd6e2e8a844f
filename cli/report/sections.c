#include "cli/report/sections.h"

#include <string.h>

#include "cli/render/page.h"
#include "common/json/parse.h"

enum {
    DIGITS = 5,
    MOST_FACTS = 12,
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

static void add_summary(struct facts *facts, const struct scenario *scenario, const cJSON *summary)
{
    const cJSON *settling = json_member(summary, "settling_s");
    add_figure(facts, "Largest frequency error",
               json_member_number(summary, "peak_frequency_error_hz"), "Hz", NULL);
    add_figure(facts, "Final frequency error", json_member_number(summary, "frequency_error_hz"),
               "Hz", NULL);
    add_figure(facts, "Final cost", json_member_number(summary, "cost"), "", NULL);
    add_figure(facts, "Optimal cost", json_member_number(summary, "optimal_cost"), "",
               json_member_text(summary, "no_optimum"));
    add_figure(facts, "Frequency settles after the last event in",
               json_member_number(settling, "frequency"), "s", "never");
    add_figure(facts, "Dispatch settles in", json_member_number(settling, "dispatch"), "s",
               "never");
    if (scenario->line_limit_count > 0)
        add_figure(facts, "Lines settle in", json_member_number(settling, "lines"), "s", "never");
    add_figure(facts, "Setpoints outside their limits",
               json_member_number(summary, "limit_violations"), "", NULL);
}

static void write_verdict(const struct recording *recording, struct arena *arena,
                          struct buffer *page)
{
    const char *outcome = json_member_text(recording->summary, "outcome");
    const char *failure = json_member_text(recording->summary, "failure");
    if (!recording->summary)
        page_element(
            page, "p class=\"bad\"",
            arena_printf(arena, "Incomplete: %s. What came before is shown.", recording->cut.text));
    else if (strcmp(outcome, "restored") == 0)
        page_element(page, "p class=\"good\"", "The frequency was restored.");
    else if (strcmp(outcome, "diverged") == 0)
        page_element(page, "p class=\"bad\"", arena_printf(arena, "The run diverged %s.", failure));
    else
        page_element(page, "p class=\"bad\"", "The frequency was not restored.");
}

void write_outcome_section(const struct recording *recording, struct buffer *page)
{
    const struct scenario *scenario = recording->view->scenario;
    const struct grid *grid = &scenario->grid;
    struct facts facts = {0};
    page_element(page, "p", scenario->description);
    write_verdict(recording, &facts.arena, page);

    add_fact(&facts, "Grid",
             arena_printf(&facts.arena, "%zu buses, %zu lines and %zu units, on the %s plant",
                          grid->bus_count, grid->line_count, grid->unit_count,
                          plant_names[scenario->plant]));
    add_fact(&facts, "Control law", scenario->control.law_name);
    add_fact(&facts, "Recorded",
             arena_printf(&facts.arena, "%.10g s, in %zu frames", recording_end_s(recording),
                          recording->frame_count));
    if (recording->summary)
        add_summary(&facts, scenario, recording->summary);
    const struct column columns[] = {{"The run", .texts = facts.names},
                                     {"", .texts = facts.values}};
    page_table(page, &(struct table){columns, COUNT_OF(columns), facts.count}, NULL);
    arena_release(&facts.arena);
}

void write_units_section(const struct recording *recording, struct buffer *page)
{
    const struct grid *grid = &recording->view->scenario->grid;
    const struct grid_state *state = recording->view->state;
    const cJSON *optimum = json_member(recording->summary, "optimal_setpoints_mw");
    size_t count = grid->unit_count < MOST_UNIT_ROWS ? grid->unit_count : MOST_UNIT_ROWS;
    const char *names[MOST_UNIT_ROWS];
    const char *kinds[MOST_UNIT_ROWS];
    const char *buses[MOST_UNIT_ROWS];
    double optimal_mw[MOST_UNIT_ROWS];
    struct arena arena = {0};
    for (size_t i = 0; i < count; i++) {
        names[i] = grid->units[i].name;
        kinds[i] = unit_kind_names[grid->units[i].kind];
        buses[i] = arena_printf(&arena, "%d", grid->units[i].bus_id);
        optimal_mw[i] = json_member_number(optimum, names[i]);
    }
    const struct column columns[] = {
        {"Unit", .texts = names},       {"Kind", .texts = kinds},
        {"Bus", .texts = buses},        {"Setpoint change (MW)", state->setpoint_mw},
        {"Optimum (MW)", optimal_mw},   {"Output (MW)", state->output_mw},
        {"Lowest (MW)", state->min_mw}, {"Highest (MW)", state->max_mw},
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
        sources[i] = event->is_command ? "command" : "scenario";
        texts[i] = event->json;
    }
    const struct column columns[] = {
        {"Time (s)", times_s}, {"Source", .texts = sources}, {"Event", .texts = texts}};
    page_heading(page, "events", first > 0 ? "The latest events" : "Events");
    page_table(page, &(struct table){columns, COUNT_OF(columns), count}, NULL);
}
