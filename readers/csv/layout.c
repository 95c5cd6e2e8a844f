#include "readers/csv/layout.h"

#include <ctype.h>

#include "readers/csv/headings.h"
#include "readers/csv/number.h"
#include "readers/csv/time_columns.h"
#include "readers/csv/where.h"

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

bool cell_is_data(const char *cell)
{
    return isdigit((unsigned char)cell[0]) || number_is_plausible(cell) ||
           stamp_parse(cell, &(struct stamp){0});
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

/* A title that starts with a number, such as a site's latitude, has words where data has none. */
static bool is_numeric_title(const struct sheet *sheet, size_t row, size_t data_row)
{
    size_t width = sheet->rows[data_row].cell_count;
    if (sheet->rows[row].cell_count >= width ||
        (row > 0 && sheet->rows[row - 1].cell_count >= width))
        return false;
    const char *cell = sheet_cell(sheet, row, 0);
    const char *data = sheet_cell(sheet, data_row, 0);
    for (size_t i = 0; i < sheet->rows[row].filled_count;
         i++, cell = sheet_next(cell), data = sheet_next(data))
        if (isalpha((unsigned char)*cell) && !number_is_missing(cell) && number_is_plausible(data))
            return true;
    return false;
}

/*
 * A row that is narrower than the data below it is a title, unless decimal commas or dates with
 * spaces may have split the data's cells. It is then a header, and the rows will be refused.
 */
static bool is_header(const struct sheet *sheet, size_t row)
{
    size_t width = sheet->rows[row].cell_count;
    size_t data_width = sheet->rows[row + 1].filled_count;
    if (width == 1 || data_width <= width)
        return true;
    bool has_number = anchor_of(sheet, row).column != NO_INDEX;
    return data_width <= 2 * width && (!has_number || sheet->separator == ',');
}

/* Titles may hold numbers and dates too, so the data is what most rows look like. */
static bool find_data(struct layout *layout, struct error *error)
{
    struct anchor winner = {0};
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
            winner = anchors[row];
        }
    }
    while (layout->first_row > 0 && is_early_data(sheet, layout->first_row - 1, winner))
        layout->first_row--;
    for (size_t row = layout->first_row; !winner.is_stamp && row + 1 < count; row++) {
        if (!is_numeric_title(sheet, row, (row + count) / 2))
            break;
        layout->first_row = row + 1;
    }
    layout->anchor_column = winner.column;
    layout->has_header = layout->first_row > 0 && is_header(sheet, layout->first_row - 1);
    return most_votes > 0 || fail(error, "found no rows of times and numbers");
}

static bool holds_numbers(const struct layout *layout, size_t column)
{
    size_t row_count = layout->sheet->row_count;
    for (size_t row = layout->first_row; row < row_count && row < SAMPLE_ROWS; row++)
        if (number_is_plausible(sheet_cell(layout->sheet, row, column)))
            return true;
    return false;
}

/* With a step, a column of plain numbers is no column of times. */
static bool holds_times(const struct layout *layout, size_t column)
{
    return (layout->times.has_stamps || !layout->has_step) &&
           time_columns_include(&layout->times, column);
}

static bool guess_value_column(struct layout *layout, const struct row_filters *where,
                               struct error *error)
{
    size_t candidates = 0;
    size_t numeric = 0;
    for (size_t i = 0; i < headings_width(layout) && numeric < 2; i++) {
        if (holds_times(layout, i) || where_includes(layout, where, i) ||
            heading_is_row_number(layout, i))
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

bool layout_find(struct layout *layout, struct sheet *sheet, const struct csv_query *query,
                 struct error *error)
{
    *layout = (struct layout){
        .sheet = sheet, .value_column = NO_INDEX, .has_step = !isnan(query->step_s)};
    if (!find_data(layout, error) || !where_apply(sheet, layout, &query->where, error))
        return false;
    if (is_given(&query->column) &&
        !headings_find(layout, &query->column, &layout->value_column, error))
        return false;

    /* With a step, the times only serve to tell whether the file holds several series. */
    bool has_times = time_columns_find(&layout->times, layout, query, error);
    if (!has_times && !layout->has_step)
        return false;
    if (!has_times)
        layout->times = no_time_columns();
    if (layout->value_column == NO_INDEX && !guess_value_column(layout, &query->where, error))
        return false;
    if (!layout->has_step && layout->value_column == layout->times.lead)
        return headings_fail_listing(layout, "that column holds the times", error);
    return where_check_single(layout, query->step_s, error);
}
