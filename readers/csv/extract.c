#include "readers/csv/extract.h"

#include <stdlib.h>

#include "readers/csv/calendar.h"
#include "readers/csv/headings.h"
#include "readers/csv/row_time.h"

/* Seconds since 1970 keep fewer digits than this, and would show their rounding in a recording. */
#define TICKS_PER_S 1e6

#define IF_TIMES_REPEAT                                                                          \
    "times repeat, so choose one series with \"where\", or if another column tells these times " \
    "apart, give \"time_column\" and \"time_unit\", or \"step_s\""
#define IF_TIMES_FALL                                                                           \
    "sort the rows, or if the file holds several series, choose one with \"where\", or if the " \
    "clocks went back, add UTC offsets or choose a window on one side"

struct extraction {
    const struct csv_query *query;
    struct sheet sheet;
    struct layout layout;
    struct samples samples;
    struct calendar calendar;
    double from_s;
    double to_s;
    size_t missing; /* within the window */
};

static size_t line_of(const struct extraction *extraction, const struct sample *sample)
{
    return extraction->sheet.rows[sample->row].line;
}

/* Some portals export the newest row first. */
static void put_oldest_first(struct samples *samples)
{
    bool falls = false;
    for (size_t i = 1; i < samples->count; i++) {
        if (samples->items[i].is_damaged)
            continue;
        if (samples->items[i].time_s >= samples->items[i - 1].time_s)
            return;
        falls = true;
    }
    for (size_t i = 0; falls && i < samples->count / 2; i++) {
        struct sample held = samples->items[i];
        samples->items[i] = samples->items[samples->count - 1 - i];
        samples->items[samples->count - 1 - i] = held;
    }
}

/* The offset that the file's clock had when it showed `local_s`. */
static double offset_at(const struct samples *samples, double local_s)
{
    size_t i = 0;
    while (i + 1 < samples->count &&
           samples->items[i].time_s + samples->items[i].offset_s < local_s)
        i++;
    return samples->items[i].offset_s;
}

/* A time of day alone means the first such time from `after_s` on. */
static bool resolve_stamp(const struct extraction *extraction, const char *text, double after_s,
                          double *time_s, struct error *error)
{
    const struct samples *samples = &extraction->samples;
    struct stamp stamp;
    if (!samples->has_stamps)
        return fail(error, "the file's times are plain numbers, so give a number of seconds");
    if (!stamp_parse(text, &stamp) || !stamp_local_s(&stamp, samples->date_order, time_s))
        return fail(error, "\"%.40s\" is not a time such as \"12:30\" or \"2024-06-01 12:30\"",
                    text);
    if ((stamp.has_date && !samples->has_dates) || (stamp.has_offset && !samples->has_offsets))
        return fail(error, "\"%.40s\" has a date or a UTC offset, but the file's times have none",
                    text);

    if (stamp.has_date) {
        *time_s = calendar_place(&extraction->calendar, *time_s, after_s);
    } else {
        double offset_s = stamp.has_offset
                              ? stamp.offset_s
                              : offset_at(samples, after_s + samples->items[0].offset_s);
        *time_s += SECONDS_PER_DAY * ceil((after_s + offset_s - *time_s) / SECONDS_PER_DAY);
    }
    *time_s -= stamp.has_offset ? stamp.offset_s : offset_at(samples, *time_s);
    return true;
}

/* Leaves `*time_s` as it is if the bound is not given. */
static bool resolve_bound(const struct extraction *extraction, const struct text_or_number *bound,
                          double after_s, double *time_s, struct error *error)
{
    if (bound->text)
        return resolve_stamp(extraction, bound->text, after_s, time_s, error);
    if (!isnan(bound->number))
        *time_s = bound->number +
                  (extraction->samples.has_stamps ? extraction->samples.items[0].time_s : 0);
    return true;
}

static bool fail_outside(const struct extraction *extraction, struct error *error)
{
    const struct samples *samples = &extraction->samples;
    const struct sample *ends[] = {samples->items, samples->items + samples->count - 1};
    struct buffer text = {0};
    for (size_t i = 0; i < COUNT_OF(ends); i++) {
        buffer_append_text(&text, i == 0 ? "from " : " to ");
        if (samples->has_stamps)
            row_time_quote(&extraction->layout, ends[i]->row, &text);
        else
            buffer_printf(&text, "%.12g s", ends[i]->time_s);
    }
    error_set(error, "the window must start within the record, which runs %s", text.bytes);
    buffer_release(&text);
    return false;
}

/* A damaged row matters if the window reaches between the sound rows around it. */
static bool check_damage(struct extraction *extraction, struct error *error)
{
    const struct samples *samples = &extraction->samples;
    double before_s = -INFINITY;
    size_t damaged_row = NO_INDEX;
    for (size_t i = 0; i <= samples->count; i++) {
        if (i < samples->count && samples->items[i].is_damaged) {
            damaged_row = damaged_row == NO_INDEX ? samples->items[i].row : damaged_row;
            continue;
        }
        double after_s = i < samples->count ? samples->items[i].time_s : INFINITY;
        if (damaged_row != NO_INDEX && fmin(before_s, after_s) < extraction->to_s &&
            fmax(before_s, after_s) > extraction->from_s)
            return samples_read(&extraction->samples, &extraction->layout, extraction->query,
                                damaged_row, error);
        damaged_row = NO_INDEX;
        before_s = after_s;
    }
    return true;
}

static bool find_window(struct extraction *extraction, struct error *error)
{
    const struct samples *samples = &extraction->samples;
    double first_s = INFINITY;
    double last_s = -INFINITY;
    for (size_t i = 0; i < samples->count; i++) {
        first_s = fmin(first_s, samples->items[i].time_s);
        last_s = fmax(last_s, samples->items[i].time_s);
    }
    extraction->from_s = first_s;
    extraction->to_s = INFINITY;
    if (!resolve_bound(extraction, &extraction->query->from, first_s, &extraction->from_s, error))
        return fail_at(error, "from");
    if (!resolve_bound(extraction, &extraction->query->to, extraction->from_s, &extraction->to_s,
                       error))
        return fail_at(error, "to");
    if (!check_damage(extraction, error))
        return false;
    if (extraction->from_s < first_s || extraction->from_s > last_s)
        return fail_outside(extraction, error);
    return extraction->to_s > extraction->from_s || fail(error, "\"to\" must come after \"from\"");
}

/* Rows outside the window, and those with no value, may be in any order. */
static bool check_order(const struct extraction *extraction, struct error *error)
{
    const struct sample *previous = NULL;
    for (size_t i = 0; i < extraction->samples.count; i++) {
        const struct sample *sample = &extraction->samples.items[i];
        if (sample->time_s < extraction->from_s || sample->time_s > extraction->to_s ||
            isnan(sample->value))
            continue;
        if (previous && sample->time_s <= previous->time_s)
            return fail(error, "line %zu: the time is not after that of line %zu; %s",
                        line_of(extraction, sample), line_of(extraction, previous),
                        sample->time_s == previous->time_s ? IF_TIMES_REPEAT : IF_TIMES_FALL);
        previous = sample;
    }
    return true;
}

/* Keeps the samples with a value in the window, and the nearest beyond each edge that needs one. */
static size_t gather(struct extraction *extraction, const struct sample **kept)
{
    const struct sample *before = NULL;
    const struct sample *after = NULL;
    size_t count = 0;
    for (size_t i = 0; i < extraction->samples.count; i++) {
        const struct sample *sample = &extraction->samples.items[i];
        bool is_early = sample->time_s < extraction->from_s;
        bool is_late = sample->time_s > extraction->to_s;
        if (isnan(sample->value))
            extraction->missing += !is_early && !is_late && !sample->is_damaged;
        else if (is_early)
            before = !before || sample->time_s > before->time_s ? sample : before;
        else if (is_late)
            after = !after || sample->time_s < after->time_s ? sample : after;
        else
            kept[1 + count++] = sample;
    }
    kept[0] = count > 0 && kept[1]->time_s == extraction->from_s ? NULL : before;
    kept[1 + count] = count > 0 && kept[count]->time_s == extraction->to_s ? NULL : after;
    return count;
}

static bool check_gaps(const struct extraction *extraction, const struct sample *const *kept,
                       size_t count, struct error *error)
{
    for (size_t i = 1; i < count; i++) {
        if (!kept[i] || !kept[i - 1])
            continue;
        double gap_s = kept[i]->time_s - kept[i - 1]->time_s;
        if (gap_s > extraction->query->max_gap_s + 1 / TICKS_PER_S)
            return fail(
                error,
                "line %zu: %.10g s after the last value, on line %zu, which is more than max_gap_s",
                line_of(extraction, kept[i]), gap_s, line_of(extraction, kept[i - 1]));
    }
    return true;
}

static void add_point(const struct extraction *extraction, struct series *series, double time_s,
                      double value)
{
    double elapsed_s = round((time_s - extraction->from_s) * TICKS_PER_S) / TICKS_PER_S;
    if (series->count == 0 || elapsed_s > series->points[series->count - 1].time_s)
        series->points[series->count++] = (struct series_point){elapsed_s, value};
}

static void add_edge(const struct extraction *extraction, struct series *series, double time_s,
                     const struct sample *before, const struct sample *after)
{
    struct series_point ends[] = {{before->time_s, before->value}, {after->time_s, after->value}};
    add_point(extraction, series, time_s,
              series_at(&(struct series){ends, COUNT_OF(ends)}, time_s));
}

static bool cut_window(struct extraction *extraction, struct arena *arena, struct series *series,
                       struct error *error)
{
    const struct sample **kept =
        allocate(extraction->samples.count + 2, sizeof(const struct sample *));
    size_t count = gather(extraction, kept);
    series->points = ARENA_NEW(arena, struct series_point, count + 2);
    series->count = 0;

    if (kept[0] && kept[1])
        add_edge(extraction, series, extraction->from_s, kept[0], kept[1]);
    for (size_t i = 1; i <= count; i++)
        add_point(extraction, series, kept[i]->time_s, kept[i]->value);
    if (kept[count] && kept[count + 1])
        add_edge(extraction, series, extraction->to_s, kept[count], kept[count + 1]);

    bool is_whole = check_gaps(extraction, kept, count + 2, error);
    free(kept);
    return is_whole && (series->count > 0 || fail(error, "every value in the window is missing"));
}

static const char *describe(const struct extraction *extraction, const struct series *series,
                            struct arena *arena)
{
    const struct layout *layout = &extraction->layout;
    const char *text = arena_printf(arena, "column %zu \"%.80s\", %zu missing values bridged",
                                    layout->value_column + 1,
                                    heading_of(layout, layout->value_column), extraction->missing);
    double short_s =
        extraction->to_s - extraction->from_s - series->points[series->count - 1].time_s;
    if (!isfinite(short_s) || short_s <= 1 / TICKS_PER_S)
        return text;
    return arena_printf(arena, "%s, ending %.10g s before the window does", text, short_s);
}

static const char *note_on_dates(const struct calendar *calendar, struct arena *arena)
{
    const char *year =
        calendar->typical_year != 0 ? "its dates are taken as one typical year" : NULL;
    if (calendar->clock_changes == 0)
        return year;
    return arena_printf(arena,
                        "%s%schanges of the clocks allowed for: %zu. If its times are in standard "
                        "time, add \"standard\" to their heading",
                        year ? year : "", year ? "; " : "", calendar->clock_changes);
}

static bool extract(struct extraction *extraction, struct arena *arena, struct series *series,
                    struct error *error)
{
    const struct layout *layout = &extraction->layout;
    if (!layout_find(&extraction->layout, &extraction->sheet, extraction->query, error) ||
        !samples_read(&extraction->samples, layout, extraction->query, NO_INDEX, error))
        return false;
    put_oldest_first(&extraction->samples);
    extraction->calendar = calendar_straighten(&extraction->samples, layout);
    if (!find_window(extraction, error) || !check_order(extraction, error) ||
        !cut_window(extraction, arena, series, error))
        return false;
    series->description = describe(extraction, series, arena);
    series->note = note_on_dates(&extraction->calendar, arena);
    return true;
}

bool csv_extract(const char *text, size_t length, const struct csv_query *query,
                 struct arena *arena, struct series *series, struct error *error)
{
    struct extraction extraction = {.query = query};
    bool may_be_one_column = !isnan(query->step_s) && query->decimal != DECIMAL_POINT;
    bool is_read = sheet_parse(&extraction.sheet, text, length, may_be_one_column, error) &&
                   extract(&extraction, arena, series, error);
    free(extraction.samples.items);
    sheet_release(&extraction.sheet);
    return is_read;
}
