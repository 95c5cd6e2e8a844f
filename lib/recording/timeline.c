#include "lib/recording/timeline.h"

#include <stdlib.h>
#include <string.h>

#include "common/json/parse.h"

/* A unit that leads by less than this does so by round-off. */
#define NEGLIGIBLE_MW 1e-6

enum {
    LONGEST_EVENT = 1024
};

const char *const event_source_names[EVENT_SOURCE_COUNT] = {"scenario", "command", "cluster"};

/* An even number, so that thinning finds a partner for each row. */
static size_t affordable_rows(size_t width)
{
    double pairs = (double)(TIMELINE_MAX_MEGABYTES << 20) / (double)(2 * width * sizeof(double));
    return 2 * (size_t)clamp(pairs, 1, TIMELINE_MAX_ROWS / 2.0);
}

void timeline_init(struct timeline *timeline, struct arena *arena, const struct scenario *scenario,
                   enum timeline_policy policy)
{
    struct signals stored = signals_create(arena, scenario, SIZE_MAX, TIMELINE_MAX_LIMITS);
    size_t row_capacity = affordable_rows(stored.width);
    size_t cell_count = stored.width * row_capacity;
    *timeline = (struct timeline){
        .signals = signals_create(arena, scenario, TIMELINE_MAX_UNITS, TIMELINE_MAX_LIMITS),
        .policy = policy,
        .stored = stored,
        .row_capacity = row_capacity,
        .rows = ARENA_NEW(arena, double, cell_count),
        .candidate = ARENA_NEW(arena, double, stored.width),
        .moves_mw = ARENA_NEW(arena, double, stored.unit_count),
        .missed_lowest_hz = NAN,
        .missed_highest_hz = NAN,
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
    return timeline->rows + number % timeline->row_capacity * timeline->stored.width;
}

static void store(struct timeline *timeline, size_t number, const double *row)
{
    memmove(slot(timeline, number), row, timeline->stored.width * sizeof *row);
}

static double frequency_error_hz(const struct timeline *timeline, const double *row)
{
    double nominal_hz = timeline->signals.scenario->grid.nominal_hz;
    return fmax(nominal_hz - row[SIGNAL_LOWEST_FREQUENCY],
                row[SIGNAL_HIGHEST_FREQUENCY] - nominal_hz);
}

static void widen(double *row, double lowest_hz, double highest_hz)
{
    row[SIGNAL_LOWEST_FREQUENCY] = fmin(row[SIGNAL_LOWEST_FREQUENCY], lowest_hz);
    row[SIGNAL_HIGHEST_FREQUENCY] = fmax(row[SIGNAL_HIGHEST_FREQUENCY], highest_hz);
}

/* Of two rows, returns the one whose frequency is further off, with the extremes of both. */
static const double *merge(const struct timeline *timeline, double *earlier, double *later)
{
    bool keeps_earlier =
        frequency_error_hz(timeline, earlier) > frequency_error_hz(timeline, later);
    double *kept = keeps_earlier ? earlier : later;
    const double *other = keeps_earlier ? later : earlier;
    widen(kept, other[SIGNAL_LOWEST_FREQUENCY], other[SIGNAL_HIGHEST_FREQUENCY]);
    return kept;
}

static void thin(struct timeline *timeline)
{
    timeline->row_count /= 2;
    timeline->frames_per_row *= 2;
    for (size_t i = 0; i < timeline->row_count; i++)
        store(timeline, i, merge(timeline, slot(timeline, 2 * i), slot(timeline, 2 * i + 1)));
}

static void add_row(struct timeline *timeline, double *row)
{
    if (timeline->frames_in_last_row < timeline->frames_per_row) {
        size_t last = timeline->row_count - 1;
        store(timeline, last, merge(timeline, slot(timeline, last), row));
        timeline->frames_in_last_row++;
        return;
    }
    if (timeline->policy == TIMELINE_THIN && timeline->row_count == timeline->row_capacity)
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

static enum event_source source_of(const cJSON *entry)
{
    for (enum event_source source = 0; source < EVENT_SOURCE_COUNT; source++)
        if (strcmp(json_member_text(entry, "source"), event_source_names[source]) == 0)
            return source;
    return SOURCE_SCENARIO;
}

void timeline_add(struct timeline *timeline, const cJSON *overview, const struct digest *digest,
                  const struct optimum *optimum)
{
    signals_read(&timeline->stored, overview, digest, optimum, timeline->candidate);
    widen(timeline->candidate, timeline->missed_lowest_hz, timeline->missed_highest_hz);
    timeline->missed_lowest_hz = NAN;
    timeline->missed_highest_hz = NAN;
    add_row(timeline, timeline->candidate);

    const cJSON *entries = json_member(overview, "events");
    const cJSON *entry = NULL;
    cJSON_ArrayForEach (entry, entries) {
        struct timeline_event *event =
            &timeline->events[timeline->event_count++ % TIMELINE_MAX_EVENTS];
        free(event->json);
        event->time_s = json_member_number(entry, "time_s");
        event->source = source_of(entry);
        event->json = event_text(json_member(entry, "event"));
    }
}

void timeline_pass_over(struct timeline *timeline, double lowest_hz, double highest_hz)
{
    timeline->missed_lowest_hz = fmin(timeline->missed_lowest_hz, lowest_hz);
    timeline->missed_highest_hz = fmax(timeline->missed_highest_hz, highest_hz);
}

static void measure_moves(struct timeline *timeline)
{
    double *moves_mw = timeline->moves_mw;
    memset(moves_mw, 0, timeline->stored.unit_count * sizeof *moves_mw);
    for (size_t number = timeline_first_row(timeline); number < timeline->row_count; number++) {
        const double *row = slot(timeline, number);
        for (size_t unit = 0; unit < timeline->stored.unit_count; unit++)
            moves_mw[unit] = fmax(moves_mw[unit], fabs(row[unit_column(unit, SIGNAL_SETPOINT)]));
    }
}

/* The place that a unit competes for: its own, or else that of the unit that moved least. */
static size_t *contested_place(struct timeline *timeline, size_t unit)
{
    size_t *places = timeline->signals.units;
    size_t *weakest = places;
    for (size_t *place = places; place < places + timeline->signals.unit_count; place++) {
        if (*place == unit)
            return place;
        if (timeline->moves_mw[*place] <= timeline->moves_mw[*weakest])
            weakest = place;
    }
    return weakest;
}

bool timeline_choose_units(struct timeline *timeline, double lead)
{
    bool has_changed = false;
    measure_moves(timeline);
    for (size_t unit = 0; unit < timeline->stored.unit_count; unit++) {
        size_t *place = contested_place(timeline, unit);
        if (timeline->moves_mw[unit] > lead * timeline->moves_mw[*place] + NEGLIGIBLE_MW) {
            *place = unit;
            has_changed = true;
        }
    }
    return has_changed;
}

static size_t first_held(size_t count, size_t capacity)
{
    return count > capacity ? count - capacity : 0;
}

size_t timeline_first_row(const struct timeline *timeline)
{
    return first_held(timeline->row_count, timeline->row_capacity);
}

size_t timeline_first_event(const struct timeline *timeline)
{
    return first_held(timeline->event_count, TIMELINE_MAX_EVENTS);
}

static size_t stored_column(const struct timeline *timeline, size_t column)
{
    size_t first_limit = limit_column(&timeline->signals, 0, SIGNAL_FLOW);
    if (column < GRID_SIGNAL_COUNT)
        return column;
    if (column >= first_limit)
        return limit_column(&timeline->stored, 0, SIGNAL_FLOW) + column - first_limit;
    column -= GRID_SIGNAL_COUNT;
    return unit_column(timeline->signals.units[column / UNIT_SIGNAL_COUNT],
                       column % UNIT_SIGNAL_COUNT);
}

double timeline_value(const struct timeline *timeline, size_t number, size_t column)
{
    return slot(timeline, number)[stored_column(timeline, column)];
}

const struct timeline_event *timeline_event(const struct timeline *timeline, size_t number)
{
    return &timeline->events[number % TIMELINE_MAX_EVENTS];
}
