#include "readers/csv/where.h"

#include <string.h>

#include "readers/csv/headings.h"
#include "readers/csv/number.h"
#include "readers/csv/row_time.h"

enum {
    LISTED_VALUES = 12,
    MOST_LABELS = 16, /* the columns that may tell series apart come first */
};

/* A key that names no column may be a column's number. */
static bool find_column(const struct layout *layout, const char *key, size_t *column,
                        struct error *error)
{
    return headings_find(layout, &(struct text_or_number){key, NAN}, column, error) ||
           (number_is_plausible(key) &&
            headings_find(layout, &(struct text_or_number){NULL, number_or_nan(key)}, column,
                          error));
}

bool where_includes(const struct layout *layout, const struct row_filters *where, size_t column)
{
    struct error ignored;
    size_t found = NO_INDEX;
    for (size_t i = 0; i < where->count && found != column; i++)
        find_column(layout, where->items[i].column, &found, &ignored);
    return found == column;
}

static bool fail_listing_values(const struct layout *layout, size_t column, struct error *error)
{
    const char *listed[LISTED_VALUES];
    size_t count = 0;
    struct buffer text = {0};
    for (size_t row = layout->first_row; row < layout->sheet->row_count && count < LISTED_VALUES;
         row++) {
        const char *cell = sheet_cell(layout->sheet, row, column);
        bool is_new = true;
        for (size_t i = 0; i < count; i++)
            is_new &= strcmp(listed[i], cell) != 0;
        if (is_new) {
            buffer_printf(&text, "%s\"%.40s\"", count > 0 ? ", " : "", cell);
            listed[count++] = cell;
        }
    }
    error_set(error, "no row matches; column %zu holds %s%s", column + 1,
              count == LISTED_VALUES ? "such values as " : "", text.bytes);
    buffer_release(&text);
    return false;
}

static bool keep_matches(struct sheet *sheet, const struct layout *layout,
                         const struct row_filter *filter, struct error *error)
{
    size_t column = 0;
    if (!find_column(layout, filter->column, &column, error))
        return false;
    size_t kept = layout->first_row;
    for (size_t row = layout->first_row; row < sheet->row_count; row++) {
        const char *cell = sheet_cell(sheet, row, column);
        if (filter->value.text ? strcmp(cell, filter->value.text) == 0
                               : number_or_nan(cell) == filter->value.number)
            sheet->rows[kept++] = sheet->rows[row];
    }
    if (kept == layout->first_row)
        return fail_listing_values(layout, column, error);
    sheet->row_count = kept;
    return true;
}

bool where_apply(struct sheet *sheet, const struct layout *layout, const struct row_filters *where,
                 struct error *error)
{
    for (size_t i = 0; i < where->count; i++)
        if (!keep_matches(sheet, layout, &where->items[i], error))
            return fail_in(error, "where \"%.80s\"", where->items[i].column);
    return true;
}

/* The next row that has the same cell in `column`; NO_INDEX if there is none. */
static size_t next_alike(const struct sheet *sheet, size_t row, size_t column)
{
    const char *label = sheet_cell(sheet, row, column);
    for (size_t next = row + 1; next < sheet->row_count; next++)
        if (strcmp(sheet_cell(sheet, next, column), label) == 0)
            return next;
    return NO_INDEX;
}

/* NAN if it cannot be read. */
static double time_of(const struct layout *layout, size_t row)
{
    struct stamp stamp;
    struct error ignored;
    double time_s = NAN;
    if (!layout->times.has_stamps)
        return number_or_nan(sheet_cell(layout->sheet, row, layout->times.lead)) *
               layout->times.scale.unit_s;
    return row_time_read(layout, row, &stamp, &ignored) &&
                   stamp_local_s(&stamp, DATE_ORDER_UNKNOWN, &time_s)
               ? time_s
               : NAN;
}

/*
 * Two rows with one time differ in a label, and the next rows with those labels share a time too.
 * The label may instead count the steps within a coarse time, as an hour does beside a date. It
 * does not if it is a name and the times are finer than days, or if each label has the given step.
 */
static bool tells_series_apart(const struct layout *layout, size_t twin, size_t column,
                               double step_s)
{
    const struct sheet *sheet = layout->sheet;
    const char *label = sheet_cell(sheet, layout->first_row, column);
    if (strcmp(label, sheet_cell(sheet, twin, column)) == 0)
        return false;
    size_t next = next_alike(sheet, layout->first_row, column);
    size_t next_twin = next_alike(sheet, twin, column);
    if (next == NO_INDEX || next_twin == NO_INDEX ||
        !row_times_agree(&layout->times, sheet, next, next_twin))
        return false;
    double apart_s = fabs(time_of(layout, next) - time_of(layout, layout->first_row));
    bool is_name = !number_is_plausible(label) && (isnan(step_s) || apart_s < SECONDS_PER_DAY);
    return apart_s > 0 && (is_name || apart_s <= step_s);
}

bool where_check_single(const struct layout *layout, double step_s, struct error *error)
{
    const struct sheet *sheet = layout->sheet;
    const struct time_columns *times = &layout->times;
    if (times->lead == NO_INDEX || times->lead == layout->value_column)
        return true;
    size_t twin = layout->first_row + 1;
    while (twin < sheet->row_count && !row_times_agree(times, sheet, layout->first_row, twin))
        twin++;

    for (size_t column = 0; twin < sheet->row_count && column < MOST_LABELS; column++) {
        if (column == layout->value_column || !tells_series_apart(layout, twin, column, step_s))
            continue;
        const char *heading = heading_of(layout, column);
        const char *label = sheet_cell(sheet, layout->first_row, column);
        if (*heading)
            error_set(error, "\"%.80s\": \"%.80s\"", heading, label);
        else
            error_set(error, "\"%zu\": \"%.80s\"", column + 1, label);
        return fail(error,
                    "line %zu: the time repeats that of line %zu, so the file holds several "
                    "series; choose one, as with \"where\": {%s}",
                    sheet->rows[twin].line, sheet->rows[layout->first_row].line, error->text);
    }
    return true;
}
