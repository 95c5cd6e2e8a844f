#include "readers/csv/time_scale.h"

#include <fnmatch.h>
#include <string.h>

#include "readers/csv/headings.h"
#include "readers/csv/number.h"

/* Seconds since 1970 reach this in the year 5138; milliseconds lie beyond it. */
#define LARGEST_PLAIN_SECONDS 1e11

/* A spreadsheet's numbers for the years 2000 to 2099, and a step just over an hour of its days. */
#define FIRST_SERIAL_DAY 36526
#define LAST_SERIAL_DAY 73050
#define LONGEST_SERIAL_STEP 0.05

#define ROUNDING 1e-6

enum {
    HOURS_PER_DAY = 24,
    MINUTES_PER_DAY = 1440,
    PAIR = 100,         /* of a clock's digits */
    FEWEST_TELLING = 5, /* so few rows as 0, 30, 100 are evenly spaced on a clock by chance */
};

/* What a column's numbers look like. Cells that hold none are passed over. */
struct column_shape {
    size_t count;
    double first;
    double second;
    double largest;
    bool has_marks;
    bool has_fractions;
    double before_fall; /* the first number that is followed by a smaller one; else NAN */
    double after_fall;
    bool rises;
};

/* Totals and comments must not count, so their cells are as if empty. */
static const char *data_cell(const struct layout *layout, size_t row, size_t column)
{
    bool is_data = cell_is_data(sheet_cell(layout->sheet, row, layout->anchor_column));
    return is_data ? sheet_cell(layout->sheet, row, column) : "";
}

static struct column_shape shape_of(const struct layout *layout, size_t column)
{
    struct column_shape shape = {.second = NAN, .before_fall = NAN, .after_fall = NAN};
    double last = NAN;
    for (size_t row = layout->first_row; row < layout->sheet->row_count; row++) {
        const char *cell = data_cell(layout, row, column);
        double number = number_or_nan(cell);
        if (isnan(number))
            continue;
        if (shape.count < 2)
            *(shape.count == 0 ? &shape.first : &shape.second) = number;
        shape.count++;
        shape.largest = fmax(shape.largest, number);
        shape.has_marks |= strpbrk(cell, ".,") != NULL;
        shape.has_fractions |= number != floor(number);
        shape.rises |= number > last;
        if (number < last && isnan(shape.before_fall)) {
            shape.before_fall = last;
            shape.after_fall = number;
        }
        last = number;
    }
    return shape;
}

bool time_scale_starts_over(const struct layout *layout, size_t column)
{
    struct column_shape shape = shape_of(layout, column);
    return shape.rises && !isnan(shape.before_fall);
}

double time_scale_seconds(const struct time_scale *scale, double number)
{
    if (scale->clock_factor == 0)
        return (number - scale->origin) * scale->unit_s;
    double digits = round(number * scale->clock_factor);
    double seconds = fmod(digits, PAIR);
    double minutes = fmod(floor(digits / PAIR), PAIR);
    double time_s =
        floor(digits / (PAIR * PAIR)) * SECONDS_PER_HOUR + minutes * SECONDS_PER_MINUTE + seconds;
    bool is_clock = fabs(number * scale->clock_factor - digits) < ROUNDING && digits >= 0 &&
                    minutes < SECONDS_PER_MINUTE && seconds < SECONDS_PER_MINUTE &&
                    time_s <= SECONDS_PER_DAY;
    return is_clock ? time_s : NAN;
}

static const struct {
    double seconds;
    const char *words;
} units[] = {
    [TIME_UNIT_AUTO] = {1, ""},
    [TIME_UNIT_MS] = {1e-3, "ms msec millisecond milliseconds"},
    [TIME_UNIT_S] = {1, "s sec secs second seconds"},
    [TIME_UNIT_MIN] = {SECONDS_PER_MINUTE, "min mins minute minutes"},
    [TIME_UNIT_H] = {SECONDS_PER_HOUR, "h hh hr hrs hour hours he"},
    [TIME_UNIT_D] = {SECONDS_PER_DAY, "d day days"},
    [TIME_UNIT_HHMM] = {0, "hhmm"},
    [TIME_UNIT_HHMMSS] = {0, "hhmmss"},
};

static enum time_unit unit_in_heading(const struct layout *layout, size_t column)
{
    if (heading_has(layout, column, "hh") && heading_has(layout, column, "mm"))
        return TIME_UNIT_HHMM;
    for (size_t i = TIME_UNIT_HHMM; i < COUNT_OF(units); i++)
        if (heading_has(layout, column, units[i].words))
            return (enum time_unit)i;
    for (size_t i = TIME_UNIT_MS; i < TIME_UNIT_HHMM; i++)
        if (heading_has(layout, column, units[i].words))
            return (enum time_unit)i;
    return TIME_UNIT_AUTO;
}

static struct time_scale scale_of(enum time_unit unit, const struct column_shape *shape)
{
    if (unit == TIME_UNIT_HHMMSS)
        return (struct time_scale){.clock_factor = 1};
    if (unit != TIME_UNIT_HHMM)
        return (struct time_scale){.unit_s = units[unit].seconds};
    bool is_dotted = shape->has_marks && shape->largest <= HOURS_PER_DAY;
    return (struct time_scale){.clock_factor = is_dotted ? PAIR * PAIR : PAIR};
}

/* How many steps equal the one before on this scale. NAN if a number does not fit the scale. */
static double count_even_steps(const struct layout *layout, size_t column, struct time_scale scale)
{
    double count = 0;
    double last_s = NAN;
    double last_step_s = NAN;
    for (size_t row = layout->first_row; row < layout->sheet->row_count; row++) {
        double number = number_or_nan(data_cell(layout, row, column));
        if (isnan(number))
            continue;
        double time_s = time_scale_seconds(&scale, number);
        if (isnan(time_s) || (scale.clock_factor > 0 && fmod(time_s, SECONDS_PER_MINUTE) != 0))
            return NAN;
        count += fabs(time_s - last_s - last_step_s) < ROUNDING;
        last_step_s = time_s - last_s;
        last_s = time_s;
    }
    return count;
}

/* Above 0 if the numbers are more evenly spaced on a clock than as they are. NAN if on no clock. */
static double clock_advantage(const struct layout *layout, size_t column,
                              const struct column_shape *shape)
{
    double on_clock = count_even_steps(layout, column, scale_of(TIME_UNIT_HHMM, shape));
    return isnan(on_clock)
               ? NAN
               : on_clock - count_even_steps(layout, column, scale_of(TIME_UNIT_S, shape));
}

/* As 0900 and 12.30 are, and 1.000 and 100.0 are not. */
static bool is_written_as_clock(const char *cell)
{
    return fnmatch("[0-2][0-9][0-5][0-9]", cell, 0) == 0 ||
           fnmatch("[0-2][0-9][.,][0-5][0-9]", cell, 0) == 0;
}

/* Counts seldom look like a clock from the start, jump from 59 to 100, or fill a day of hours. */
static bool may_be_clock(const struct layout *layout, size_t column, enum time_unit named,
                         const struct column_shape *shape)
{
    if (shape->count < 2 || heading_has(layout, column, "elapsed"))
        return false;
    struct time_scale clock = scale_of(TIME_UNIT_HHMM, shape);
    bool starts_late = time_scale_seconds(&clock, shape->first) >= SECONDS_PER_HOUR;
    double advantage = clock_advantage(layout, column, shape);
    if (advantage > 0)
        return starts_late || shape->count >= FEWEST_TELLING;
    if (advantage != 0 || (named != TIME_UNIT_AUTO && shape->has_marks))
        return false;
    bool fills_day = shape->count == HOURS_PER_DAY && shape->second - shape->first == PAIR;
    return fills_day || (starts_late &&
                         is_written_as_clock(sheet_cell(layout->sheet, layout->first_row, column)));
}

/* Times that name no unit count as seconds, unless they look like something else. */
static bool check_seconds(const struct layout *layout, size_t column,
                          const struct column_shape *shape, struct error *error)
{
    if (heading_has(layout, column, "date datetime datum year month"))
        return fail(error,
                    "column %zu holds dates as plain numbers; give \"time_unit\" (\"d\" for a "
                    "spreadsheet's), \"time_column\" or \"step_s\"",
                    column + 1);
    if (shape->first > LARGEST_PLAIN_SECONDS)
        return fail(error,
                    "the times in column %zu are too large for seconds; give \"time_unit\" (\"ms\" "
                    "for milliseconds since 1970) or \"step_s\"",
                    column + 1);
    if (shape->first >= FIRST_SERIAL_DAY && shape->first <= LAST_SERIAL_DAY &&
        fabs(shape->second - shape->first) < LONGEST_SERIAL_STEP)
        return fail(error,
                    "the times in column %zu may be seconds or a spreadsheet's days; set "
                    "\"time_unit\" to \"s\" or \"d\"",
                    column + 1);
    return true;
}

static bool fail_clock_or_count(const struct layout *layout, size_t column, const char *unit,
                                struct error *error)
{
    return fail(error,
                "line %zu: \"%.40s\" in column %zu may be a time on a clock or a count; set "
                "\"time_unit\" to \"hhmm\", or to a unit such as \"%s\"",
                layout->sheet->rows[layout->first_row].line,
                sheet_cell(layout->sheet, layout->first_row, column), column + 1, unit);
}

bool time_scale_alone(struct time_scale *scale, const struct layout *layout, size_t column,
                      enum time_unit unit, struct error *error)
{
    struct column_shape shape = shape_of(layout, column);
    enum time_unit named = unit_in_heading(layout, column);
    *scale = scale_of(unit != TIME_UNIT_AUTO ? unit : named, &shape);
    if (unit != TIME_UNIT_AUTO || (named != TIME_UNIT_AUTO && named != TIME_UNIT_H))
        return true;
    if (shape.first == shape.second)
        return true; /* that the times repeat is the more telling error, and comes later */
    if (named == TIME_UNIT_AUTO && !check_seconds(layout, column, &shape, error))
        return false;
    return !may_be_clock(layout, column, named, &shape) ||
           fail_clock_or_count(layout, column, named == TIME_UNIT_H ? "h" : "s", error);
}

/* Numbered periods are as long as it takes for those of the first day to fill it. */
static bool scale_periods(struct time_scale *scale, size_t column, const struct column_shape *shape,
                          struct error *error)
{
    double per_day = shape->before_fall - shape->after_fall + 1;
    *scale = (struct time_scale){SECONDS_PER_DAY / per_day, shape->after_fall};
    return (per_day >= HOURS_PER_DAY && fmod(MINUTES_PER_DAY, per_day) == 0) ||
           fail(error, "cannot tell how long the periods in column %zu are; give \"step_s\"",
                column + 1);
}

/* AUTO if the numbers do not settle it. The day when the clocks go back has an hour 25. */
static enum time_unit unit_of_day(const struct layout *layout, size_t column, bool names_hours,
                                  const struct column_shape *shape)
{
    double advantage = clock_advantage(layout, column, shape);
    if (shape->largest > HOURS_PER_DAY + 1)
        return shape->largest >= PAIR && advantage >= 0 ? TIME_UNIT_HHMM : TIME_UNIT_AUTO;
    if (!shape->has_fractions)
        return names_hours || shape->has_marks || shape->before_fall >= HOURS_PER_DAY - 1
                   ? TIME_UNIT_H
                   : TIME_UNIT_AUTO;
    if (advantage > 0)
        return TIME_UNIT_HHMM;
    return names_hours && advantage != 0 ? TIME_UNIT_H : TIME_UNIT_AUTO;
}

bool time_scale_beside_date(struct time_scale *scale, const struct layout *layout, size_t column,
                            enum time_unit unit, struct error *error)
{
    struct column_shape shape = shape_of(layout, column);
    if (unit == TIME_UNIT_AUTO) {
        unit = unit_in_heading(layout, column);
        if (unit == TIME_UNIT_AUTO && heading_has(layout, column, "period interval"))
            return scale_periods(scale, column, &shape, error);
        if (unit == TIME_UNIT_AUTO || unit == TIME_UNIT_H || unit == TIME_UNIT_D)
            unit = unit_of_day(layout, column, unit == TIME_UNIT_H, &shape);
    }
    *scale = scale_of(unit, &shape);
    return unit != TIME_UNIT_AUTO || fail_clock_or_count(layout, column, "h", error);
}
