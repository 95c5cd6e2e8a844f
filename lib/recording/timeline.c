#include "lib/recording/timeline.h"

#include <stdlib.h>
#include <string.h>

#include "common/json/parse.h"

enum {
    LONGEST_EVENT = 1024
};

void timeline_init(struct timeline *timeline, struct arena *arena, const struct scenario *scenario,
                   enum timeline_policy policy)
{
    struct signals signals =
        signals_choose(arena, scenario, TIMELINE_MAX_UNITS, TIMELINE_MAX_LIMITS);
    size_t cell_count = signals.width * TIMELINE_MAX_ROWS;
    *timeline = (struct timeline){
        .signals = signals,
        .policy = policy,
        .rows = ARENA_NEW(arena, double, cell_count),
        .candidate = ARENA_NEW(arena, double, signals.width),
        .frames_per_row = 1,
        .frames_in_last_row = 1,
    };
}

void timeline_release(struct timeline *timeline)
{
    for (size_t i = 0; i < TIMELINE_MAX_EVENTS; i++)
        free(timeline->events[i].json);
}

static double *slot(const struct timeline *timeline, size_t number)
{
    return timeline->rows + number % TIMELINE_MAX_ROWS * timeline->signals.width;
}

static void store(struct timeline *timeline, size_t number, const double *row)
{
    memmove(slot(timeline, number), row, timeline->signals.width * sizeof *row);
}

static double frequency_error_hz(const struct timeline *timeline, const double *row)
{
    double nominal_hz = timeline->signals.scenario->grid.nominal_hz;
    return fmax(nominal_hz - row[SIGNAL_LOWEST_FREQUENCY],
                row[SIGNAL_HIGHEST_FREQUENCY] - nominal_hz);
}

static const double *further_off(const struct timeline *timeline, const double *earlier,
                                 const double *later)
{
    return frequency_error_hz(timeline, earlier) > frequency_error_hz(timeline, later) ? earlier
                                                                                       : later;
}

static void thin(struct timeline *timeline)
{
    timeline->row_count /= 2;
    timeline->frames_per_row *= 2;
    for (size_t i = 0; i < timeline->row_count; i++)
        store(timeline, i, further_off(timeline, slot(timeline, 2 * i), slot(timeline, 2 * i + 1)));
}

static void add_row(struct timeline *timeline, const double *row)
{
    if (timeline->frames_in_last_row < timeline->frames_per_row) {
        size_t last = timeline->row_count - 1;
        store(timeline, last, further_off(timeline, slot(timeline, last), row));
        timeline->frames_in_last_row++;
        return;
    }
    if (timeline->policy == TIMELINE_THIN && timeline->row_count == TIMELINE_MAX_ROWS)
        thin(timeline);
    store(timeline, timeline->row_count++, row);
    timeline->frames_in_last_row = 1;
}

/* A long series or list of buses would be held, and sent to every client, for a mark on a chart. */
static void drop_lists(cJSON *event)
{
    cJSON *action = NULL;
    cJSON_ArrayForEach (action, event) {
        cJSON *member = NULL;
        cJSON_ArrayForEach (member, action) {
            cJSON_Delete(member->child);
            member->child = NULL;
        }
    }
}

static char *event_text(const cJSON *event)
{
    struct buffer text = {0};
    json_append_tree(&text, event);
    if (text.length > LONGEST_EVENT) {
        cJSON *brief = cJSON_Duplicate(event, true);
        drop_lists(brief);
        buffer_release(&text);
        json_append_tree(&text, brief);
        cJSON_Delete(brief);
    }
    return text.bytes;
}

void timeline_add(struct timeline *timeline, const cJSON *frame, const struct grid_state *state,
                  const struct optimum *optimum)
{
    signals_read(&timeline->signals, frame, state, optimum, timeline->candidate);
    add_row(timeline, timeline->candidate);

    const cJSON *entries = json_member(frame, "events");
    const cJSON *entry = NULL;
    cJSON_ArrayForEach (entry, entries) {
        struct timeline_event *event =
            &timeline->events[timeline->event_count++ % TIMELINE_MAX_EVENTS];
        free(event->json);
        event->time_s = json_member_number(entry, "time_s");
        event->is_command = strcmp(json_member_text(entry, "source"), "command") == 0;
        event->json = event_text(json_member(entry, "event"));
    }
}

static size_t first_held(size_t count, size_t capacity)
{
    return count > capacity ? count - capacity : 0;
}

size_t timeline_first_row(const struct timeline *timeline)
{
    return first_held(timeline->row_count, TIMELINE_MAX_ROWS);
}

size_t timeline_first_event(const struct timeline *timeline)
{
    return first_held(timeline->event_count, TIMELINE_MAX_EVENTS);
}

const double *timeline_row(const struct timeline *timeline, size_t number)
{
    return slot(timeline, number);
}

const struct timeline_event *timeline_event(const struct timeline *timeline, size_t number)
{
    return &timeline->events[number % TIMELINE_MAX_EVENTS];
}
