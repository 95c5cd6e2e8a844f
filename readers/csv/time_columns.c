#include "readers/csv/time_columns.h"

#include <ctype.h>
#include <string.h>

#include "readers/csv/headings.h"
#include "readers/csv/number.h"
#include "readers/csv/row_time.h"
#include "readers/csv/time_scale.h"

#define LATEST_HHMMSS 240000

#define TIME_OF_DAY_WORDS \
    "hour hh hr he time hhmm hhmmss period interval utc gmt lst est cst mst pst"

/* The parts that are known by their heading alone. The first "mm" is the month. */
static const char *const part_names[PART_COUNT] = {
    [PART_YEAR] = "year yyyy yy yr",
    [PART_MONTH] = "month mm mo",
    [PART_DAY] = "day dd dy",
    [PART_DAY_OF_YEAR] = "doy jday yday day_of_year dayofyear",
    [PART_MINUTE] = "minute min mm mn mi",
    [PART_SECOND] = "second seconds sec ss",
};

struct search {
    struct time_columns *times;
    const struct layout *layout;
    const struct csv_query *query;
    size_t width;
};

struct time_columns no_time_columns(void)
{
    struct time_columns times = {.lead = NO_INDEX};
    for (enum time_part part = 0; part < PART_COUNT; part++)
        times.of_part[part] = NO_INDEX;
    return times;
}

bool time_columns_include(const struct time_columns *times, size_t column)
{
    for (enum time_part part = 0; part < PART_COUNT; part++)
        if (times->of_part[part] == column)
            return true;
    return false;
}

/* "" past the last row. */
static const char *cell_at(const struct search *search, size_t offset, size_t column)
{
    const struct layout *layout = search->layout;
    size_t row = layout->first_row + offset;
    return row < layout->sheet->row_count ? sheet_cell(layout->sheet, row, column) : "";
}

static bool is_spare_number(const struct search *search, size_t column)
{
    return column != search->layout->value_column && !time_columns_include(search->times, column) &&
           (number_is_plausible(cell_at(search, 0, column)) ||
            number_is_plausible(cell_at(search, 1, column)));
}

/* Beside a "max", a "min" holds no minutes. */
static bool is_minimum(const struct search *search, size_t column)
{
    if (!heading_is(search->layout, column, "min"))
        return false;
    for (size_t other = 0; other < search->width; other++)
        if (heading_is(search->layout, other, "max"))
            return true;
    return false;
}

static void find_numbered_parts(struct search *search, enum time_part first, enum time_part last)
{
    for (size_t column = 0; column < search->width; column++)
        for (enum time_part part = first; part <= last; part++)
            if (!has_part(search->times, part) && is_spare_number(search, column) &&
                heading_is(search->layout, column, part_names[part]) && !is_minimum(search, column))
                search->times->of_part[part] = column;
}

/* A number that is a date in every row is one. A unit says otherwise, unless it is the clock's. */
static bool holds_digit_dates(const struct search *search, size_t column)
{
    enum time_unit unit = search->query->time_unit;
    bool is_date = unit == TIME_UNIT_AUTO || unit == TIME_UNIT_H || unit >= TIME_UNIT_HHMM;
    for (size_t offset = 0; offset < SAMPLE_ROWS && is_date; offset++) {
        const char *cell = cell_at(search, offset, column);
        is_date = stamp_parse_digits(cell, &(struct stamp){0}) ||
                  (offset > 0 && !number_is_plausible(cell));
    }
    return is_date;
}

/* Finds a date with no time of day, in one column or in several. */
static bool find_date(struct search *search)
{
    struct time_columns *times = search->times;
    for (size_t column = 0; column < search->width; column++) {
        struct stamp stamp;
        times->has_digit_dates = is_spare_number(search, column) &&
                                 heading_has(search->layout, column, "date datum yyyymmdd") &&
                                 holds_digit_dates(search, column);
        if (row_time_parse_date(times, cell_at(search, 0, column), &stamp) && !stamp.has_clock) {
            times->of_part[PART_DATE] = column;
            return true;
        }
    }
    times->has_digit_dates = false;
    struct time_columns before = *times;
    find_numbered_parts(search, PART_YEAR, PART_DAY_OF_YEAR);
    if (has_part(times, PART_MONTH) && has_part(times, PART_DAY))
        return true;
    if (has_part(times, PART_YEAR) && has_part(times, PART_DAY_OF_YEAR))
        return true;
    *times = before;
    return false;
}

static bool dates_repeat(const struct search *search)
{
    const struct layout *layout = search->layout;
    for (size_t row = layout->first_row + 1; row < layout->sheet->row_count; row++)
        if (row_times_agree(search->times, layout->sheet, row, row - 1))
            return true;
    return false;
}

static size_t find_time_of_day_number(const struct search *search)
{
    size_t after_date = 0;
    for (size_t column = 0; column < search->width; column++) {
        if (time_columns_include(search->times, column))
            after_date = column + 1;
        if (is_spare_number(search, column) &&
            heading_has(search->layout, column, TIME_OF_DAY_WORDS))
            return column;
    }
    bool has_unit = search->query->time_unit != TIME_UNIT_AUTO;
    return has_unit && is_spare_number(search, after_date) ? after_date : NO_INDEX;
}

/* Completes a date. One column at least must be left for the values. */
static bool find_time_of_day(struct search *search, struct error *error)
{
    struct time_columns *times = search->times;
    for (size_t column = 0; column < search->width && !has_part(times, PART_NUMBER); column++) {
        struct stamp stamp;
        if (stamp_parse(cell_at(search, 0, column), &stamp) && !stamp.has_date) {
            times->of_part[PART_CLOCK] = column;
            return true;
        }
    }
    if (search->width <= 2)
        return true;

    /* In a file with one row a day, a column such as the peak's "hour" is no part of the time. */
    bool repeats = dates_repeat(search);
    if (repeats && !has_part(times, PART_NUMBER))
        times->of_part[PART_NUMBER] = find_time_of_day_number(search);
    if (repeats || has_part(times, PART_NUMBER))
        find_numbered_parts(search, PART_MINUTE, PART_SECOND);
    return !has_part(times, PART_NUMBER) ||
           time_scale_beside_date(&times->scale, search->layout, times->of_part[PART_NUMBER],
                                  search->query->time_unit, error);
}

static bool has_clock_inside(const char *cell)
{
    const char *colon = strchr(cell, ':');
    return colon && colon > cell && isdigit((unsigned char)colon[-1]) &&
           isdigit((unsigned char)colon[1]);
}

/* Times in an unknown form are still the times: row numbers beside them must not stand in. */
static size_t guess_column(const struct search *search)
{
    size_t column = search->layout->anchor_column;
    if (stamp_parse(cell_at(search, 0, column), &(struct stamp){0}) ||
        headings_find_time(search->layout, &column))
        return column;
    for (size_t i = 0; i < search->width; i++)
        if (has_clock_inside(cell_at(search, 0, i)) ||
            (heading_has(search->layout, i, "date datum") && holds_digit_dates(search, i)))
            return i;
    return column + heading_is_row_number(search->layout, column);
}

/* "10:30" under "mm:ss" would pass for hours and minutes, and "12.30.15" for a date. */
static bool is_mistaken(const struct search *search, size_t column, const struct stamp *stamp)
{
    const char *cell = cell_at(search, 0, column);
    const char *next = cell_at(search, 1, column);
    size_t length = strlen("12.30.");
    if (strlen(cell) == strlen("12.30.15") && cell[length - 1] == '.' && !stamp->has_clock)
        return strncmp(cell, next, length) == 0 && strcmp(cell, next) != 0;
    return strchr(cell, ':') == strrchr(cell, ':') &&
           heading_has(search->layout, column, "ss sec") &&
           !heading_has(search->layout, column, "hh h");
}

/* Has the user chosen this column, or is it named as a time and clearly the whole of it? */
static bool is_meant(const struct search *search, size_t column)
{
    size_t named = NO_INDEX;
    headings_find_time(search->layout, &named);
    bool has_unit = search->query->time_unit != TIME_UNIT_AUTO ||
                    heading_has(search->layout, column, "t elapsed timestamp ms s min h");
    bool passes_a_day = number_or_nan(cell_at(search, 0, column)) > LATEST_HHMMSS;
    return is_given(&search->query->time_column) || (column == named && (has_unit || passes_a_day));
}

/* A plain number is the whole time, unless it is a part of a date or needs one. */
static bool find_from_number(struct search *search, size_t column, struct error *error)
{
    struct time_columns *times = search->times;
    const struct layout *layout = search->layout;
    if (!is_meant(search, column) && find_date(search))
        return find_time_of_day(search, error);

    times->of_part[PART_NUMBER] = column;
    bool needs_date =
        search->query->time_unit >= TIME_UNIT_HHMM || time_scale_starts_over(layout, column);
    if (needs_date && find_date(search))
        return find_time_of_day(search, error);
    if (!time_scale_alone(&times->scale, layout, column, search->query->time_unit, error))
        return false;
    times->has_stamps = times->scale.clock_factor > 0;
    return true;
}

static bool find_from(struct search *search, size_t column, struct error *error)
{
    struct time_columns *times = search->times;
    const char *cell = cell_at(search, 0, column);
    struct stamp stamp;
    times->has_digit_dates = holds_digit_dates(search, column);
    bool is_stamp = row_time_parse_date(times, cell, &stamp);
    if (!is_stamp && number_is_plausible(cell))
        return find_from_number(search, column, error);
    if (!is_stamp || is_mistaken(search, column, &stamp))
        return fail(error,
                    "line %zu: cannot read the time \"%.40s\"; write times as in 2024-06-01 "
                    "13:00:05 or 13:00:05, or give \"time_column\" or \"step_s\"",
                    search->layout->sheet->rows[search->layout->first_row].line, cell);
    times->of_part[stamp.has_date ? PART_DATE : PART_CLOCK] = column;
    if (!stamp.has_date)
        find_date(search);
    return stamp.has_clock || find_time_of_day(search, error);
}

/* What would be one row's offset behind UTC is the other's time of day. */
static bool has_dashed_intervals(const struct search *search)
{
    size_t column =
        search->times->of_part[has_part(search->times, PART_CLOCK) ? PART_CLOCK : PART_DATE];
    struct stamp first;
    struct stamp second;
    return stamp_parse(cell_at(search, 0, column), &first) &&
           stamp_parse(cell_at(search, 1, column), &second) && first.offset_s != second.offset_s &&
           (fmod(-first.offset_s, SECONDS_PER_DAY) == second.clock_s ||
            fmod(-second.offset_s, SECONDS_PER_DAY) == first.clock_s);
}

bool time_columns_find(struct time_columns *times, const struct layout *layout,
                       const struct csv_query *query, struct error *error)
{
    struct search search = {times, layout, query, headings_width(layout)};
    *times = no_time_columns();
    times->has_stamps = true;
    if (search.width == 1)
        return fail(error, "found only one column; if it holds the values, give \"step_s\"");
    size_t column = guess_column(&search);
    if (is_given(&query->time_column) &&
        !headings_find(layout, &query->time_column, &column, error))
        return false;
    if (!find_from(&search, column, error))
        return false;
    for (enum time_part part = 0; times->lead == NO_INDEX; part++)
        times->lead = times->of_part[part];
    times->has_dashed_intervals = has_dashed_intervals(&search);
    return true;
}
