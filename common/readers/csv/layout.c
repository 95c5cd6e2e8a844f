#include "common/readers/csv/layout.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "common/readers/csv/number.h"

enum {
    SAMPLE_ROWS = 200, /* the header must lie within the first half of these */
    LISTED_COLUMNS = 12
};

/* Seconds since 1970 reach this in the year 5138; milliseconds and 202406011200 lie beyond it. */
#define LARGEST_PLAIN_SECONDS 1e11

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

/* NumPy puts "# " before its header. */
static const char *without_comment_mark(const char *heading)
{
    return heading + strspn(heading, "# ");
}

const char *layout_heading(const struct layout *layout, size_t column)
{
    return layout->first_row > 0
               ? without_comment_mark(sheet_cell(layout->sheet, layout->first_row - 1, column))
               : "";
}

static size_t width_of(const struct layout *layout)
{
    const struct row *first = &layout->sheet->rows[layout->first_row];
    bool header_is_wider = layout->first_row > 0 && first[-1].filled_count > first->cell_count;
    return header_is_wider ? first[-1].filled_count : first->cell_count;
}

/* Fails with the cause, then the columns to choose from. */
static bool fail_listing(const struct layout *layout, const char *cause, struct error *error)
{
    struct buffer text = {0};
    size_t width = width_of(layout);
    buffer_printf(&text, "%s; the columns are", cause);
    for (size_t i = 0; i < width && i < LISTED_COLUMNS; i++)
        buffer_printf(&text, "%s %zu \"%.50s\"", i > 0 ? "," : "", i + 1,
                      layout_heading(layout, i));
    if (width > LISTED_COLUMNS)
        buffer_printf(&text, " and %zu more", width - LISTED_COLUMNS);
    error_set(error, "%s", text.bytes);
    buffer_release(&text);
    return false;
}

/*
 * Counts the matches in the nearest row above the data that has any; a row of units may be nearer.
 */
static size_t count_headings(const struct layout *layout, const char *name,
                             int (*compare)(const char *, const char *), size_t *column)
{
    size_t matches = 0;
    for (size_t row = layout->first_row; row-- > 0 && matches == 0;) {
        size_t count = layout->sheet->rows[row].filled_count;
        const char *cell = sheet_cell(layout->sheet, row, 0);
        bool is_title = count == 1 && width_of(layout) > 1;
        for (size_t i = 0; i < count && !is_title; i++, cell = sheet_next(cell))
            if (compare(without_comment_mark(cell), name) == 0 && matches++ == 0)
                *column = i;
    }
    return matches;
}

static bool find_column(const struct layout *layout, const struct text_or_number *wanted,
                        size_t *column, struct error *error)
{
    if (!wanted->text) {
        if (wanted->number == floor(wanted->number) && wanted->number >= 1 &&
            wanted->number <= (double)width_of(layout)) {
            *column = (size_t)wanted->number - 1;
            return true;
        }
        error_set(error, "there is no column %.10g", wanted->number);
        return fail_listing(layout, error->text, error);
    }
    size_t matches = count_headings(layout, wanted->text, strcmp, column);
    if (matches == 0)
        matches = count_headings(layout, wanted->text, strcasecmp, column);
    if (matches == 1)
        return true;
    error_set(error,
              matches == 0 ? "there is no column \"%.80s\""
                           : "several columns are called \"%.80s\", so give its number",
              wanted->text);
    return fail_listing(layout, error->text, error);
}

/* 0 if `heading` has one of the space-separated `words` as a run of letters, as strcmp() would. */
static int lacks_words(const char *heading, const char *words)
{
    while (*words) {
        size_t length = strcspn(words, " ");
        for (const char *at = heading; *at; at++) {
            bool starts_word = at == heading || !isalpha((unsigned char)at[-1]);
            if (starts_word && strncasecmp(at, words, length) == 0 &&
                !isalpha((unsigned char)at[length]))
                return 0;
        }
        words += length + (words[length] == ' ');
    }
    return 1;
}

/* The name just above the data, or the one above that if a row of units lies between. */
static bool heading_has(const struct layout *layout, size_t column, const char *words)
{
    const struct sheet *sheet = layout->sheet;
    size_t row = layout->first_row;
    bool has_two =
        row > 1 && sheet->rows[row - 2].filled_count == sheet->rows[row - 1].filled_count;
    return !lacks_words(layout_heading(layout, column), words) ||
           (has_two && !lacks_words(sheet_cell(sheet, row - 2, column), words));
}

static bool starts_beyond_seconds(const struct layout *layout)
{
    double time = 0;
    return number_parse(sheet_cell(layout->sheet, layout->first_row, layout->time_column), '.',
                        &time) &&
           time > LARGEST_PLAIN_SECONDS;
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
    if (unit == TIME_UNIT_AUTO &&
        heading_has(layout, layout->time_column, "date datetime datum year month"))
        return fail(error,
                    "column %zu holds dates as plain numbers; give \"time_unit\" (\"d\" for a "
                    "spreadsheet's), \"time_column\" or \"step_s\"",
                    layout->time_column + 1);
    if (unit == TIME_UNIT_AUTO && starts_beyond_seconds(layout))
        return fail(error,
                    "the times in column %zu are too large for seconds; give \"time_unit\" (\"ms\" "
                    "for milliseconds since 1970) or \"step_s\"",
                    layout->time_column + 1);
    layout->time_unit_s = units[unit == TIME_UNIT_AUTO ? TIME_UNIT_S : unit].seconds;
    return true;
}

/* pandas and R write their row numbers first, under an empty name. */
static bool is_row_number(const struct layout *layout, size_t column)
{
    return column == 0 && width_of(layout) > 2 && !*layout_heading(layout, 0) &&
           *layout_heading(layout, 1);
}

static size_t guess_time_column(const struct layout *layout, struct anchor anchor)
{
    size_t column = anchor.column;
    if (anchor.is_stamp ||
        count_headings(layout, "time timestamp elapsed seconds", lacks_words, &column) > 0 ||
        count_headings(layout, "t", strcmp, &column) > 0)
        return column;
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

static bool is_given(const struct text_or_number *choice)
{
    return choice->text || !isnan(choice->number);
}

static bool find_times(struct layout *layout, const struct csv_query *query, struct anchor anchor,
                       struct error *error)
{
    if (!isnan(query->step_s))
        return true;
    if (width_of(layout) == 1)
        return fail(error, "found only one column; if it holds the values, give \"step_s\"");
    layout->time_column = guess_time_column(layout, anchor);
    if (is_given(&query->time_column) &&
        !find_column(layout, &query->time_column, &layout->time_column, error))
        return false;

    struct stamp stamp;
    layout->has_stamps =
        stamp_parse(sheet_cell(layout->sheet, layout->first_row, layout->time_column), &stamp);
    if (!layout->has_stamps)
        return choose_time_unit(layout, query->time_unit, error);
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
    for (size_t i = 0; i < width_of(layout) && numeric < 2; i++) {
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
           fail_listing(layout, "say which \"column\" holds the values", error);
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
    if (!find_column(layout, &query->column, &layout->value_column, error))
        return false;
    return layout->value_column != layout->time_column ||
           fail_listing(layout, "that column holds the times", error);
}
