#include "common/model/notes.h"

#include "common/base/log.h"

#define ROUNDING_MS 1e-6

static bool note_on_delay(const struct scenario *scenario, const struct impairment *impairment,
                          struct error *note)
{
    double tick_ms = scenario->control.tick_ms;
    double rounded_ms = round(impairment->delay_ms / tick_ms) * tick_ms;
    bool is_rounded = fabs(rounded_ms - impairment->delay_ms) > ROUNDING_MS;
    if (!is_rounded || impairment->jitter_ms > 0)
        return false;
    error_set(note,
              "a delay of %g ms acts as %g ms, a whole number of ticks; control.tick_ms is %g",
              impairment->delay_ms, rounded_ms, tick_ms);
    return true;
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

bool note_on_event(const struct scenario *scenario, const struct event *event, struct error *note)
{
    if (event->kind == EVENT_LIMITS)
        return note_on_limits(scenario, event, note);
    return note_on_delay(scenario, &event->impairment, note);
}

static void log_section(const struct scenario *scenario, const char *key,
                        const struct fault_section *section)
{
    struct error note;
    if (note_on_delay(scenario, &section->impairment, &note))
        log_line("note: %s: %s", key, note.text);
    for (size_t i = 0; i < section->override_count; i++)
        if (note_on_delay(scenario, &section->overrides[i].impairment, &note))
            log_line("note: %s.overrides[%zu]: %s", key, i, note.text);
}

void notes_log(const struct scenario *scenario, bool has_end)
{
    log_section(scenario, "links", &scenario->links);
    log_section(scenario, "measurements", &scenario->measurements);
    log_section(scenario, "setpoints", &scenario->setpoints);
    for (size_t i = 0; i < scenario->event_count; i++) {
        struct error note;
        if (has_end && scenario->events[i].at_s >= scenario->duration_s)
            log_line("note: events[%zu] is not before the end, so it will not happen", i);
        else if (note_on_event(scenario, &scenario->events[i], &note))
            log_line("note: events[%zu]: %s", i, note.text);
    }
}
