#include "readers/csv/row_time.h"

#include <string.h>

#include "readers/csv/number.h"
#include "readers/csv/time_scale.h"

/* The day on which the clocks go back. */
#define LONGEST_DAY_S (SECONDS_PER_DAY + SECONDS_PER_HOUR)

enum {
    LEAP_YEAR = 2000
};

static const double largest_of_part[PART_COUNT] = {
    [PART_YEAR] = 9999,
    [PART_MONTH] = 12,
    [PART_DAY] = 31,
    [PART_DAY_OF_YEAR] = 366,
    [PART_MINUTE] = SECONDS_PER_DAY / SECONDS_PER_MINUTE,
    [PART_SECOND] = SECONDS_PER_DAY,
};

bool row_time_parse_date(const struct time_columns *times, const char *cell, struct stamp *stamp)
{
    return times->has_digit_dates ? stamp_parse_digits(cell, stamp) : stamp_parse(cell, stamp);
}

static bool add_clock(const char *cell, struct stamp *stamp, struct error *error)
{
    struct stamp clock;
    if (!stamp_parse(cell, &clock) || (clock.has_date && stamp->has_date))
        return fail(error, "\"%.40s\" is not a %s", cell,
                    stamp->has_date ? "time of day" : "date or a time");
    if (!stamp->has_date) {
        *stamp = clock;
        return true;
    }
    stamp->clock_s += clock.clock_s;
    stamp->has_offset = clock.has_offset;
    stamp->offset_s = clock.offset_s;
    return true;
}

static bool add_number(const struct time_columns *times, enum time_part part, double number,
                       struct stamp *stamp)
{
    if (part == PART_NUMBER) {
        double clock_s = time_scale_seconds(&times->scale, number);
        stamp->clock_s += clock_s;
        return clock_s >= 0 && clock_s <= LONGEST_DAY_S;
    }
    if (!(number >= 0 && number <= largest_of_part[part]) ||
        (part != PART_SECOND && number != floor(number)))
        return false;
    if (part == PART_YEAR)
        stamp->year = stamp_full_year((int)number);
    else if (part == PART_MONTH)
        stamp->first = (int)number;
    else if (part == PART_DAY)
        stamp->second = (int)number;
    else if (part == PART_DAY_OF_YEAR)
        stamp->clock_s += has_part(times, PART_DAY) ? 0 : (number - 1) * SECONDS_PER_DAY;
    else
        stamp->clock_s += number * (part == PART_MINUTE ? SECONDS_PER_MINUTE : 1);
    return true;
}

bool row_time_read(const struct layout *layout, size_t row, struct stamp *stamp,
                   struct error *error)
{
    const struct time_columns *times = &layout->times;
    *stamp = (struct stamp){
        .has_date = has_part(times, PART_DAY) || has_part(times, PART_DAY_OF_YEAR),
        .order = DATE_ORDER_MONTH_FIRST,
        .year = LEAP_YEAR,
        .first = 1,
        .second = 1,
    };
    for (enum time_part part = 0; part < PART_COUNT; part++) {
        if (!has_part(times, part))
            continue;
        const char *cell = sheet_cell(layout->sheet, row, times->of_part[part]);
        if (part == PART_DATE && !row_time_parse_date(times, cell, stamp))
            return fail(error, "\"%.40s\" is not a date or a time", cell);
        if (part == PART_CLOCK && !add_clock(cell, stamp, error))
            return false;
        if (part != PART_DATE && part != PART_CLOCK &&
            !add_number(times, part, number_or_nan(cell), stamp))
            return fail(error, "\"%.40s\" in column %zu is no part of a date or a time", cell,
                        times->of_part[part] + 1);
    }
    if (times->has_dashed_intervals) {
        stamp->has_offset = false;
        stamp->offset_s = 0;
    }
    return true;
}

void row_time_quote(const struct layout *layout, size_t row, struct buffer *text)
{
    const struct time_columns *times = &layout->times;
    for (enum time_part part = 0; part < PART_COUNT; part++)
        if (has_part(times, part))
            buffer_printf(text, "%s%.60s", times->of_part[part] == times->lead ? "" : " ",
                          sheet_cell(layout->sheet, row, times->of_part[part]));
}

bool row_times_agree(const struct time_columns *times, const struct sheet *sheet, size_t row,
                     size_t other_row)
{
    for (enum time_part part = 0; part < PART_COUNT; part++)
        if (strcmp(sheet_cell(sheet, row, times->of_part[part]),
                   sheet_cell(sheet, other_row, times->of_part[part])) != 0)
            return false;
    return true;
}
