#include "readers/csv/layout.h"

#include <ctype.h>
#include <string.h>

#include "readers/csv/headings.h"
#include "readers/csv/number.h"

enum {
    SAMPLE_ROWS = 200 /* the header must lie within the first half of these */
};

/* Seconds since 1970 reach this in the year 5138; milliseconds and 202406011200 lie beyond it. */
#define LARGEST_PLAIN_SECONDS 1e11

/* A spreadsheet's numbers for the years 2000 to 2099, and a step just over an hour of its days. */
#define FIRST_SERIAL_DAY 36526
#define LAST_SERIAL_DAY 73050
#define LONGEST_SERIAL_STEP 0.05

/* What marks a row as data: its first date or time, or failing that its first number. */
struct anchor {
    size_t column; /* NO_INDEX if the row has neither */
    bool is_stamp;
};

static struct anchor anchor_of(const struct sheet *sheet, size_t row)
{
    struct anchor anchor = {NO_INDEX, false};
    const char *cell = sheet_cell(sheet, row, 0);
    if (cell[0] == '#')
        return anchor;
    for (size_t i = 0; i < sheet->rows[row].filled_count; i++, cell = sheet_next(cell)) {
        if (stamp_parse(cell, &(struct stamp){0}))
            return (struct anchor){i, true};
        if (anchor.column == NO_INDEX && number_is_plausible(cell))
            anchor.column = i;
    }
    return anchor;
}

static bool same_anchor(struct anchor first, struct anchor second)
{
    return first.column == second.column && first.is_stamp == second.is_stamp;
}

/* Data too, though a marker such as NaN stands at the anchor, or the first column stops early. */
static bool is_early_data(const struct sheet *sheet, size_t row, struct anchor anchor)
{
    const char *cell = sheet_cell(sheet, row, 0);
    for (size_t i = 0; i < sheet->rows[row].filled_count; i++, cell = sheet_next(cell))
        if (!number_is_missing(cell) && !number_is_plausible(cell))
            return false;
    cell = sheet_cell(sheet, row, anchor.column);
    bool starts_sooner = anchor.column > 0 && number_is_plausible(cell) &&
                         number_is_plausible(sheet_cell(sheet, row, 0));
    return !anchor.is_stamp && (starts_sooner || isalpha((unsigned char)*cell));
}

/* Titles may hold numbers and dates too, so the data is what most rows look like. */
static bool find_data(struct layout *layout, struct anchor *winner, struct error *error)
{
    const struct sheet *sheet = layout->sheet;
    struct anchor anchors[SAMPLE_ROWS];
    size_t count = sheet->row_count < SAMPLE_ROWS ? sheet->row_count : SAMPLE_ROWS;
    for (size_t row = 0; row < count; row++)
        anchors[row] = anchor_of(sheet, row);

    size_t most_votes = 0;
    for (size_t row = 0; row < count; row++) {
        bool is_lone = sheet->rows[row].cell_count == 1 && sheet->rows[count / 2].cell_count > 1;
        size_t votes = 0;
        for (size_t other = row; anchors[row].column != NO_INDEX && other < count; other++)
            votes += same_anchor(anchors[row], anchors[other]);
        if (votes > most_votes && !is_lone) {
            most_votes = votes;
            layout->first_row = row;
            *winner = anchors[row];
        }
    }
    while (layout->first_row > 0 && is_early_data(sheet, layout->first_row - 1, *winner))
        layout->first_row--;
    return most_votes > 0 || fail(error, "found no rows of times and numbers");
}

/* The plain number in the time column, this many rows into the data; NAN if there is none. */
static double plain_time(const struct layout *layout, size_t offset)
{
    size_t row = layout->first_row + offset;
    const char *cell =
        row < layout->sheet->row_count ? sheet_cell(layout->sheet, row, layout->time_column) : "";
    double time = 0;
    return number_parse(cell, '.', &time) || number_parse(cell, ',', &time) ? time : NAN;
}

/* Times that name no unit count as seconds, unless they look like something else. */
static bool check_seconds(const struct layout *layout, struct error *error)
{
    size_t column = layout->time_column;
    double first = plain_time(layout, 0);
    if (heading_has(layout, column, "date datetime datum year month"))
        return fail(error,
                    "column %zu holds dates as plain numbers; give \"time_unit\" (\"d\" for a "
                    "spreadsheet's), \"time_column\" or \"step_s\"",
                    column + 1);
    if (heading_has(layout, column, "hhmm hhmmss hh"))
        return fail(error, "column %zu holds times of day without colons; give \"step_s\"",
                    column + 1);
    if (first > LARGEST_PLAIN_SECONDS)
        return fail(error,
                    "the times in column %zu are too large for seconds; give \"time_unit\" (\"ms\" "
                    "for milliseconds since 1970) or \"step_s\"",
                    column + 1);
    if (first >= FIRST_SERIAL_DAY && first <= LAST_SERIAL_DAY &&
        fabs(plain_time(layout, 1) - first) < LONGEST_SERIAL_STEP)
        return fail(error,
                    "the times in column %zu may be seconds or a spreadsheet's days; set "
                    "\"time_unit\" to \"s\" or \"d\"",
                    column + 1);
    return true;
}

static bool choose_time_unit(struct layout *layout, enum time_unit unit, struct error *error)
{
    static const struct {
        double seconds;
        const char *words;
    } units[] = {
        [TIME_UNIT_MS] = {1e-3, "ms msec millisecond milliseconds"},
        [TIME_UNIT_S] = {1, "s sec secs second seconds"},
        [TIME_UNIT_MIN] = {60, "min mins minute minutes"},
        [TIME_UNIT_H] = {3600, "h hr hrs hour hours"},
        [TIME_UNIT_D] = {SECONDS_PER_DAY, "d day days"},
    };
    for (size_t i = TIME_UNIT_MS; unit == TIME_UNIT_AUTO && i < COUNT_OF(units); i++)
        if (heading_has(layout, layout->time_column, units[i].words))
            unit = (enum time_unit)i;
    layout->time_unit_s = units[unit == TIME_UNIT_AUTO ? TIME_UNIT_S : unit].seconds;
    return unit != TIME_UNIT_AUTO || check_seconds(layout, error);
}

/* pandas and R write their row numbers first, under an empty name. */
static bool is_row_number(const struct layout *layout, size_t column)
{
    return column == 0 && headings_width(layout) > 2 && !*heading_of(layout, 0) &&
           *heading_of(layout, 1);
}

static bool has_clock_inside(const char *cell)
{
    const char *colon = strchr(cell, ':');
    return colon && colon > cell && isdigit((unsigned char)colon[-1]) &&
           isdigit((unsigned char)colon[1]);
}

/* Times in an unknown form are still the times: row numbers beside them must not stand in. */
static size_t guess_time_column(const struct layout *layout, struct anchor anchor)
{
    size_t column = anchor.column;
    if (anchor.is_stamp || headings_find_time(layout, &column))
        return column;
    const char *cell = sheet_cell(layout->sheet, layout->first_row, 0);
    for (size_t i = 0; i < layout->sheet->rows[layout->first_row].filled_count;
         i++, cell = sheet_next(cell))
        if (has_clock_inside(cell))
            return i;
    return column + is_row_number(layout, column);
}

/* A date with no time of day, or the reverse, pairs with the first column that has the other. */
static void pair_date_and_clock(struct layout *layout, const struct stamp *found)
{
    const char *cell = sheet_cell(layout->sheet, layout->first_row, 0);
    for (size_t i = 0; i < layout->sheet->rows[layout->first_row].filled_count;
         i++, cell = sheet_next(cell)) {
        struct stamp other;
        if (stamp_parse(cell, &other) && other.has_date != found->has_date &&
            other.has_clock != found->has_clock) {
            layout->clock_column = other.has_clock ? i : layout->time_column;
            layout->time_column = other.has_clock ? layout->time_column : i;
            return;
        }
    }
}

/* "10:30" under "mm:ss" would pass for hours and minutes. */
static bool lacks_hours(const struct layout *layout, const char *cell)
{
    return strchr(cell, ':') == strrchr(cell, ':') &&
           heading_has(layout, layout->time_column, "ss sec") &&
           !heading_has(layout, layout->time_column, "hh h");
}

static bool is_given(const struct text_or_number *choice)
{
    return choice->text || !isnan(choice->number);
}

static bool find_times(struct layout *layout, const struct csv_query *query, struct anchor anchor,
                       struct error *error)
{
    if (!isnan(query->step_s))
        return true;
    if (headings_width(layout) == 1)
        return fail(error, "found only one column; if it holds the values, give \"step_s\"");
    layout->time_column = guess_time_column(layout, anchor);
    if (is_given(&query->time_column) &&
        !headings_find(layout, &query->time_column, &layout->time_column, error))
        return false;

    struct stamp stamp;
    const char *cell = sheet_cell(layout->sheet, layout->first_row, layout->time_column);
    layout->has_stamps = stamp_parse(cell, &stamp);
    if (!layout->has_stamps && number_is_plausible(cell))
        return choose_time_unit(layout, query->time_unit, error);
    if (!layout->has_stamps || lacks_hours(layout, cell))
        return fail(error,
                    "line %zu: cannot read the time \"%.40s\"; write times as in 2024-06-01 "
                    "13:00:05 or 13:00:05, or give \"time_column\" or \"step_s\"",
                    layout->sheet->rows[layout->first_row].line, cell);
    pair_date_and_clock(layout, &stamp);
    return true;
}

static bool holds_numbers(const struct layout *layout, size_t column)
{
    size_t row_count = layout->sheet->row_count;
    for (size_t row = layout->first_row; row < row_count && row < SAMPLE_ROWS; row++)
        if (number_is_plausible(sheet_cell(layout->sheet, row, column)))
            return true;
    return false;
}

static bool guess_value_column(struct layout *layout, struct error *error)
{
    size_t candidates = 0;
    size_t numeric = 0;
    for (size_t i = 0; i < headings_width(layout) && numeric < 2; i++) {
        if (i == layout->time_column || i == layout->clock_column || is_row_number(layout, i))
            continue;
        bool is_numeric = holds_numbers(layout, i);
        if (is_numeric || candidates == 0)
            layout->value_column = i;
        candidates++;
        numeric += is_numeric;
    }
    if (candidates == 0)
        return fail(error, "found times, but no column of values");
    return numeric == 1 || candidates == 1 ||
           headings_fail_listing(layout, "say which \"column\" holds the values", error);
}

bool layout_find(struct layout *layout, const struct sheet *sheet, const struct csv_query *query,
                 struct error *error)
{
    struct anchor anchor = {0};
    *layout = (struct layout){.sheet = sheet, .time_column = NO_INDEX, .clock_column = NO_INDEX};
    if (!find_data(layout, &anchor, error) || !find_times(layout, query, anchor, error))
        return false;
    if (!is_given(&query->column))
        return guess_value_column(layout, error);
    if (!headings_find(layout, &query->column, &layout->value_column, error))
        return false;
    return layout->value_column != layout->time_column ||
           headings_fail_listing(layout, "that column holds the times", error);
}
