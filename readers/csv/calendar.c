#include "readers/csv/calendar.h"

#include <time.h>

#include "readers/csv/headings.h"
#include "readers/csv/row_time.h"

#define HALF_YEAR_S (183 * SECONDS_PER_DAY)
#define ROUNDING_S 1e-3
#define STANDARD_TIMES "utc gmt lst standard est cst mst pst akst hst aest acst awst nzst"
#define SUMMER_TIMES "bst edt cdt mdt pdt akdt aedt acdt nzdt"

enum {
    TM_FIRST_YEAR = 1900,
    LEAP_YEAR = 2000,
    COMMON_YEAR = 2001,
    FEBRUARY = 1,
    LEAP_DAY = 29,
    DAYS_PER_WEEK = 7,
};

/* The Sundays on which clocks change in Europe, North America, Australia and New Zealand. */
static const struct {
    int month; /* from 1 */
    int first_day;
    int jump_s;
} change_days[] = {
    {3, 8, SECONDS_PER_HOUR},   {3, 25, SECONDS_PER_HOUR}, {4, 1, -SECONDS_PER_HOUR},
    {9, 24, SECONDS_PER_HOUR},  {10, 1, SECONDS_PER_HOUR}, {10, 25, -SECONDS_PER_HOUR},
    {11, 1, -SECONDS_PER_HOUR},
};

static struct tm fields_of(double local_s)
{
    struct tm fields = {0};
    gmtime_r(&(time_t){(time_t)floor(local_s)}, &fields);
    return fields;
}

static double local_s_of(const struct sample *sample)
{
    return sample->time_s + sample->offset_s;
}

static double moved_to_year(double local_s, int year)
{
    struct tm fields = fields_of(local_s);
    fields.tm_year = year - TM_FIRST_YEAR;
    return (double)timegm(&fields) + (local_s - floor(local_s));
}

double calendar_place(const struct calendar *calendar, double local_s, double after_s)
{
    if (calendar->typical_year == 0)
        return local_s;
    double placed_s = moved_to_year(local_s, calendar->typical_year);
    return placed_s >= after_s - HALF_YEAR_S ? placed_s
                                             : moved_to_year(local_s, calendar->typical_year + 1);
}

/* Its first instant may be no more than the 24:00 of the day before. */
static bool has_leap_day(const struct samples *samples)
{
    for (size_t i = 0; i < samples->count; i++) {
        struct tm fields = fields_of(local_s_of(&samples->items[i]));
        if (fields.tm_mon == FEBRUARY && fields.tm_mday == LEAP_DAY && fields.tm_hour > 0)
            return true;
    }
    return false;
}

/*
 * A typical year takes each month from another year. Its dates run on if the years are ignored,
 * while somewhere the year falls back, or leaps ahead from one day to the next.
 */
static bool is_typical_year(const struct samples *samples)
{
    const struct calendar calendar = {LEAP_YEAR};
    bool is_spliced = false;
    double last_s = -INFINITY;
    for (size_t i = 0; i < samples->count; i++) {
        const struct sample *sample = &samples->items[i];
        double placed_s = calendar_place(&calendar, local_s_of(sample), last_s);
        if (i > 0 && !sample->is_damaged) {
            double step_s = placed_s - last_s;
            double leap_s = local_s_of(sample) - local_s_of(sample - 1) - step_s;
            if (step_s <= 0)
                return false;
            bool is_new_year = fields_of(placed_s).tm_year != fields_of(last_s).tm_year;
            is_spliced |= !is_new_year && (leap_s < -HALF_YEAR_S ||
                                           (leap_s > HALF_YEAR_S && step_s <= 2 * SECONDS_PER_DAY));
        }
        last_s = placed_s;
    }
    return is_spliced;
}

static void move_into_year(struct samples *samples, const struct calendar *calendar)
{
    double last_s = -INFINITY;
    for (size_t i = 0; i < samples->count; i++) {
        struct sample *sample = &samples->items[i];
        last_s = calendar_place(calendar, local_s_of(sample), last_s);
        sample->time_s = last_s - sample->offset_s;
    }
}

static double shortest_step_s(const struct samples *samples)
{
    double shortest_s = INFINITY;
    for (size_t i = 1; i < samples->count; i++)
        if (samples->items[i].time_s > samples->items[i - 1].time_s)
            shortest_s = fmin(shortest_s, samples->items[i].time_s - samples->items[i - 1].time_s);
    return shortest_s;
}

/* The clocks land on 2:00 to 4:00 when they go forward, and an hour sooner when they go back. */
static bool is_clock_change(double local_s, double jump_s)
{
    for (size_t i = 0; i < COUNT_OF(change_days); i++) {
        if (fabs(jump_s - change_days[i].jump_s) > ROUNDING_S)
            continue;
        struct tm fields = fields_of(local_s);
        int days_in = fields.tm_mday - change_days[i].first_day;
        int hours_in = fields.tm_hour - (jump_s > 0 ? 2 : 1);
        if (fields.tm_wday == 0 && fields.tm_mon + 1 == change_days[i].month && days_in >= 0 &&
            days_in < DAYS_PER_WEEK && hours_in >= 0 && hours_in <= 2)
            return true;
    }
    return false;
}

/* A heading such as "EST/EDT" names a clock that changes. */
static bool is_standard_time(const struct layout *layout, size_t row)
{
    const struct time_columns *times = &layout->times;
    for (enum time_part part = 0; part < PART_COUNT; part++) {
        size_t column = times->of_part[part];
        if (has_part(times, part) && !heading_has(layout, column, SUMMER_TIMES) &&
            (heading_has(layout, column, STANDARD_TIMES) ||
             cell_has(sheet_cell(layout->sheet, row, column), STANDARD_TIMES)))
            return true;
    }
    return false;
}

/* The hour that the clocks skip may be absent or blank. Its blank rows are dropped. */
static size_t follow_clock_changes(struct samples *samples, const struct layout *layout)
{
    double step_s = shortest_step_s(samples);
    double offset_s = 0;
    double last_local_s = NAN;
    size_t last_row = 0;
    size_t changes = 0;
    size_t kept = 0;
    size_t kept_with_value = 0;
    for (size_t i = 0; i < samples->count; i++) {
        struct sample sample = samples->items[i];
        double jump_s = sample.time_s - last_local_s - step_s;
        if (!isnan(sample.value) && isfinite(jump_s) && is_clock_change(sample.time_s, jump_s) &&
            !(is_standard_time(layout, last_row) && is_standard_time(layout, sample.row))) {
            offset_s += copysign(SECONDS_PER_HOUR, jump_s);
            changes++;
            kept = kept_with_value;
        }
        if (!isnan(sample.value)) {
            last_local_s = sample.time_s;
            last_row = sample.row;
            kept_with_value = kept + 1;
        }
        sample.time_s -= offset_s;
        sample.offset_s = offset_s;
        samples->items[kept++] = sample;
    }
    samples->count = kept;
    return changes;
}

struct calendar calendar_straighten(struct samples *samples, const struct layout *layout)
{
    const struct time_columns *times = &layout->times;
    struct calendar calendar = {0};
    if (!samples->has_dates)
        return calendar;
    bool has_years = has_part(times, PART_DATE) || has_part(times, PART_YEAR);
    if (!has_years || is_typical_year(samples)) {
        calendar.typical_year = has_leap_day(samples) ? LEAP_YEAR : COMMON_YEAR;
        move_into_year(samples, &calendar);
        return calendar;
    }
    if (!samples->has_offsets)
        calendar.clock_changes = follow_clock_changes(samples, layout);
    return calendar;
}
