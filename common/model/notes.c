#include "common/model/notes.h"

#include <string.h>

#include "common/base/log.h"

#define ROUNDING_MS 1e-6

/* In an event the delay may be NaN, and then whatever each path already has is kept. */
static bool note_on_jitter(const struct impairment *impairment, double tick_ms, struct error *note)
{
    double delay_ms = impairment->delay_ms;
    double jitter_ms = impairment->jitter_ms;
    double fewest_ticks = round((delay_ms - jitter_ms) / tick_ms);
    if (isnan(delay_ms))
        error_set(note,
                  "on a path whose delay is less than the jitter of %g ms, "
                  "a draw below zero acts as zero",
                  jitter_ms);
    else if (fewest_ticks < 0)
        error_set(note,
                  "the jitter of %g ms is more than the delay of %g ms, and a draw below zero acts "
                  "as zero, so the mean delay is about %.3g ms",
                  jitter_ms, delay_ms, pow(delay_ms + jitter_ms, 2) / (4 * jitter_ms));
    else if (fewest_ticks >= round((delay_ms + jitter_ms) / tick_ms))
        error_set(note,
                  "a jitter of %g ms has no effect, since every delay rounds to %g ms, a whole "
                  "number of ticks; control.tick_ms is %g",
                  jitter_ms, fabs(fewest_ticks) * tick_ms, tick_ms);
    else
        return false;
    return true;
}

/* False if the time is a whole number of ticks, or is not given. */
static bool note_on_rounding(const char *what, double ms, double tick_ms, struct error *note)
{
    double rounded_ms = round(ms / tick_ms) * tick_ms;
    if (!(fabs(rounded_ms - ms) > ROUNDING_MS))
        return false;
    error_set(note, "%s of %g ms acts as %g ms, a whole number of ticks; control.tick_ms is %g",
              what, ms, rounded_ms, tick_ms);
    return true;
}

static bool note_on_delay(const struct scenario *scenario, const struct impairment *impairment,
                          struct error *note)
{
    double tick_ms = scenario->control.tick_ms;
    if (impairment->jitter_ms > 0)
        return note_on_jitter(impairment, tick_ms, note);
    return note_on_rounding("a delay", impairment->delay_ms, tick_ms, note);
}

static bool note_on_limits(const struct scenario *scenario, const struct event *event,
                           struct error *note)
{
    const struct unit *unit = &scenario->grid.units[event->target.unit];
    if (!(event->min_mw > unit->max_mw && isnan(event->max_mw)))
        return false;
    error_set(note, "%s's max_mw is %g in the grid, and where the limits cross the upper one holds",
              unit->name, unit->max_mw);
    return true;
}

static bool note_on_tamper(const struct control *control, const struct tamper *tamper,
                           struct error *note)
{
    if (control->law->value_count > 0)
        return tamper->kind == TAMPER_REPLAY &&
               note_on_rounding("a replay", tamper->amount * MS_PER_S, control->tick_ms, note);
    error_set(note, "a tamper has no effect on the law %s, which sends nothing", control->law_name);
    return true;
}

static bool note_on_partition(const struct grid *graph, const struct target *target,
                              struct error *note)
{
    for (size_t end = 0; end < 2 * graph->line_count; end++)
        if (target_has_link(target, graph, end))
            return false;
    error_set(note, "the partition has no effect, since no link joins these buses to the rest");
    return true;
}

bool note_on_event(const struct scenario *scenario, const struct event *event, struct error *note)
{
    if (event->kind == EVENT_LIMITS)
        return note_on_limits(scenario, event, note);
    if (event->kind == EVENT_PARTITION)
        return note_on_partition(&scenario->communication.graph, &event->target, note);
    if (event->kind == EVENT_TAMPER)
        return note_on_tamper(&scenario->control, &event->tamper, note);
    return note_on_delay(scenario, &event->impairment, note);
}

static void note_on_section(const struct scenario *scenario, const char *key,
                            const struct fault_section *section, struct buffer *lines)
{
    struct error note;
    if (note_on_delay(scenario, &section->impairment, &note))
        buffer_printf(lines, "%s: %s\n", key, note.text);
    for (size_t i = 0; i < section->override_count; i++)
        if (note_on_delay(scenario, &section->overrides[i].impairment, &note))
            buffer_printf(lines, "%s.overrides[%zu]: %s\n", key, i, note.text);
}

static void note_on_gains(const struct control *control, struct buffer *lines)
{
    if (control->ignores_coupling)
        buffer_printf(lines, "control.coupling has no effect on the law %s\n", control->law_name);
    const cJSON *setting = NULL;
    cJSON_ArrayForEach (setting, control->gains)
        if (!law_find_gain(control->law, setting->string))
            buffer_printf(lines, "control.gains.%s has no effect on the law %s%s\n",
                          setting->string, control->law_name,
                          control->law->uses_built_in_gains ? " unless it reads that built-in gain"
                                                            : "");
}

static void note_on_communication(const struct scenario *scenario, struct buffer *lines)
{
    const struct communication *communication = &scenario->communication;
    double tick_ms = scenario->control.tick_ms;
    struct error note;
    if (communication->released_unit_count > 0)
        buffer_printf(lines,
                      "communication.agents: no agent moves %zu of the %zu units, so the optimum "
                      "leaves those as they are\n",
                      communication->released_unit_count, scenario->grid.unit_count);
    if (scenario->control.law->value_count == 0) {
        if (communication->sending.heartbeat_ticks > 0)
            buffer_printf(lines,
                          "communication: the law %s sends nothing, so it holds nothing back\n",
                          scenario->control.law_name);
        return;
    }
    if (communication->split)
        buffer_printf(lines, "%s\n", communication->split);
    if (note_on_rounding("a period", communication->period_ms, tick_ms, &note))
        buffer_printf(lines, "communication: %s\n", note.text);
    if (note_on_rounding("a heartbeat", communication->heartbeat_s * MS_PER_S, tick_ms, &note))
        buffer_printf(lines, "communication: %s\n", note.text);
}

static void note_on_grid(const struct grid *grid, struct buffer *lines)
{
    for (const char *line = grid->notes; line && *line; line += strcspn(line, "\n") + 1)
        buffer_printf(lines, "grid: %.*s\n", (int)strcspn(line, "\n"), line);
}

static void note_on_series(const struct event *event, size_t index, struct buffer *lines)
{
    for (size_t i = 0; i < EVENT_SERIES_COUNT; i++) {
        const char *note = event_series(event, i)->note;
        if (note)
            buffer_printf(lines, "the series of events[%zu]: %s\n", index, note);
    }
}

void notes_write(const struct scenario *scenario, bool has_end, struct buffer *lines)
{
    note_on_grid(&scenario->grid, lines);
    note_on_gains(&scenario->control, lines);
    note_on_communication(scenario, lines);
    note_on_section(scenario, "links", &scenario->links, lines);
    note_on_section(scenario, "measurements", &scenario->measurements, lines);
    note_on_section(scenario, "setpoints", &scenario->setpoints, lines);
    for (size_t i = 0; i < scenario->event_count; i++) {
        struct error note;
        note_on_series(&scenario->events[i], i, lines);
        if (has_end && scenario->events[i].at_s >= scenario->duration_s)
            buffer_printf(lines, "events[%zu] is not before the end, so it will not happen\n", i);
        else if (note_on_event(scenario, &scenario->events[i], &note))
            buffer_printf(lines, "events[%zu]: %s\n", i, note.text);
    }
}

static void log_and_release(struct buffer *lines)
{
    for (const char *line = lines->bytes; line && *line; line += strcspn(line, "\n") + 1)
        log_line("note: %.*s", (int)strcspn(line, "\n"), line);
    buffer_release(lines);
}

void notes_log(const struct scenario *scenario, bool has_end)
{
    struct buffer lines = {0};
    notes_write(scenario, has_end, &lines);
    log_and_release(&lines);
}

void notes_log_grid(const struct grid *grid)
{
    struct buffer lines = {0};
    note_on_grid(grid, &lines);
    log_and_release(&lines);
}
