#include "readers/csv/samples.h"

#include <stdlib.h>
#include <string.h>

#include "common/base/memory.h"
#include "readers/csv/headings.h"
#include "readers/csv/number.h"
#include "readers/csv/row_time.h"

/* Far beyond any date, yet safe to subtract and scale. */
#define LARGEST_NUMBER 1e18

struct reader {
    const struct layout *layout;
    const struct sheet *sheet;
    const struct csv_query *query;
    struct samples *samples;
    size_t end_row;
    const char *first_heading;
    const char *value_heading;
    char decimal_mark; /* '\0' if no cell of the file settles it */
    double days_s;     /* midnights passed, in a file without dates */
};

/* The only mark with which the cell is a number, or '\0'. */
static char mark_shown_by(const char *cell)
{
    double number = 0;
    if (!strpbrk(cell, ".,"))
        return '\0';
    bool takes_point = number_parse(cell, '.', &number);
    if (takes_point == number_parse(cell, ',', &number))
        return '\0';
    return takes_point ? '.' : ',';
}

/* The values themselves are the best witnesses; other columns speak only if they are silent. */
static char find_decimal_mark(const struct reader *reader)
{
    const struct sheet *sheet = reader->sheet;
    if (reader->query->decimal != DECIMAL_AUTO)
        return reader->query->decimal == DECIMAL_COMMA ? ',' : '.';

    char mark = '\0';
    for (size_t row = reader->layout->first_row; row < reader->end_row && !mark; row++)
        mark = mark_shown_by(sheet_cell(sheet, row, reader->layout->value_column));
    for (size_t row = reader->layout->first_row; row < reader->end_row && !mark; row++) {
        const char *cell = sheet_cell(sheet, row, 0);
        for (size_t i = 0; i < sheet->rows[row].filled_count && !mark; i++, cell = sheet_next(cell))
            mark = mark_shown_by(cell);
    }
    return mark;
}

static bool read_number(const struct reader *reader, const char *cell, double *number,
                        struct error *error)
{
    /* Semicolons are the separator of the countries where 1.234 is over a thousand. */
    const char *doubtful_marks = reader->sheet->separator == ';' ? ".," : ",";
    char mark = reader->decimal_mark;
    if (!number_parse(cell, mark == ',' ? ',' : '.', number)) {
        if (!number_is_plausible(cell))
            return fail(error, "\"%.40s\" is not a number", cell);
        return fail(error, "\"%.40s\" does not fit the decimal %s of this file", cell,
                    mark == ',' ? "comma" : "point");
    }
    if (!mark && strpbrk(cell, doubtful_marks))
        return fail(
            error,
            "\"%.40s\" may have decimals or thousands; set \"decimal\" to \"point\" or \"comma\"",
            cell);
    return fabs(*number) <= LARGEST_NUMBER || fail(error, "%.40s is too large", cell);
}

static bool read_value(const struct reader *reader, const char *cell, double *value,
                       struct error *error)
{
    if (!read_number(reader, cell, value, error)) {
        *value = NAN;
        return number_is_missing(cell);
    }
    double marker = reader->query->missing;
    if (isnan(marker) ? number_is_sentinel(*value) : *value == marker)
        *value = NAN;
    return true;
}

static enum date_order order_in_heading(const char *heading)
{
    const char *day = strcasestr(heading, "dd");
    const char *month = strcasestr(heading, "mm");
    if (!day || !month)
        return DATE_ORDER_UNKNOWN;
    return day < month ? DATE_ORDER_DAY_FIRST : DATE_ORDER_MONTH_FIRST;
}

/* The order matters only if the date changes. */
static bool find_date_order(struct reader *reader, struct error *error)
{
    const struct layout *layout = reader->layout;
    size_t column = layout->times.lead;
    enum date_order *order = &reader->samples->date_order;
    *order = reader->query->date_order;
    if (*order == DATE_ORDER_UNKNOWN)
        *order = order_in_heading(heading_of(layout, column));
    if (*order == DATE_ORDER_UNKNOWN)
        *order = order_in_heading(heading_over_unit(layout, column));

    struct stamp first;
    const char *first_cell = sheet_cell(reader->sheet, layout->first_row, column);
    stamp_parse(first_cell, &first);
    bool changes = false;
    for (size_t row = layout->first_row; row < reader->end_row && *order == DATE_ORDER_UNKNOWN;
         row++) {
        struct stamp stamp;
        if (stamp_parse(sheet_cell(reader->sheet, row, column), &stamp) && stamp.has_date) {
            *order = stamp.order;
            changes |= stamp.first != first.first || stamp.second != first.second;
        }
    }
    if (*order != DATE_ORDER_UNKNOWN || !changes)
        return true;
    return fail(error,
                "line %zu: \"%.40s\" may have the day or the month first; set \"date_order\" to "
                "\"dmy\" or \"mdy\"",
                reader->sheet->rows[layout->first_row].line, first_cell);
}

static bool read_stamp(struct reader *reader, struct sample *sample, struct error *error)
{
    struct samples *samples = reader->samples;
    const char *cell = sheet_cell(reader->sheet, sample->row, reader->layout->times.lead);
    struct stamp stamp;
    if (!row_time_read(reader->layout, sample->row, &stamp, error))
        return false;
    if (samples->count == 0) {
        samples->has_dates = stamp.has_date;
        samples->has_offsets = stamp.has_offset;
    }
    if (stamp.has_date != samples->has_dates || stamp.has_offset != samples->has_offsets)
        return fail(error, "\"%.40s\" differs from the first row in having a date or a UTC offset",
                    cell);
    if (!stamp_local_s(&stamp, samples->date_order, &sample->time_s))
        return fail(error, "there is no such day as \"%.40s\"", cell);

    sample->offset_s = stamp.offset_s;
    sample->time_s += reader->days_s - stamp.offset_s;
    if (!stamp.has_date && samples->count > 0 &&
        sample->time_s < sample[-1].time_s - SECONDS_PER_DAY / 2) {
        reader->days_s += SECONDS_PER_DAY;
        sample->time_s += SECONDS_PER_DAY;
    }
    return true;
}

static bool read_time(struct reader *reader, struct sample *sample, struct error *error)
{
    const struct layout *layout = reader->layout;
    if (layout->has_step) {
        sample->time_s = (double)reader->samples->count * reader->query->step_s;
        return true;
    }
    if (layout->times.has_stamps)
        return read_stamp(reader, sample, error);
    if (!read_number(reader, sheet_cell(reader->sheet, sample->row, layout->times.lead),
                     &sample->time_s, error))
        return false;
    sample->time_s *= layout->times.scale.unit_s;
    return true;
}

/* A comment, or the header again where two files were joined. */
static bool is_remark(const struct reader *reader, size_t row)
{
    const char *first_cell = sheet_cell(reader->sheet, row, 0);
    if (first_cell[0] == '#')
        return !number_is_missing(first_cell);
    return *reader->value_heading && strcmp(first_cell, reader->first_heading) == 0 &&
           strcmp(sheet_cell(reader->sheet, row, reader->layout->value_column),
                  reader->value_heading) == 0;
}

/* Without a time column, only a label below a first column of data gives a footer away. */
static bool is_footer(const struct layout *layout, size_t row)
{
    if (!layout->has_step)
        return !cell_is_data(sheet_cell(layout->sheet, row, layout->times.lead));
    const char *label = sheet_cell(layout->sheet, row, 0);
    return layout->value_column > 0 && !cell_is_data(label) && !number_is_missing(label) &&
           cell_is_data(sheet_cell(layout->sheet, layout->first_row, 0));
}

/* Totals and credits lie below the data. */
static size_t find_end(const struct layout *layout)
{
    size_t end = layout->sheet->row_count;
    while (end > layout->first_row + 1 && is_footer(layout, end - 1))
        end--;
    return end;
}

/* In a lone column, an empty cell is a blank line. Only even spacing shows that it is not one. */
static bool check_spacing(const struct reader *reader, struct error *error)
{
    const struct row *rows = reader->sheet->rows;
    size_t least_lines = SIZE_MAX;
    for (size_t row = reader->layout->first_row + 1; row < reader->end_row; row++)
        if (rows[row].line - rows[row - 1].line < least_lines)
            least_lines = rows[row].line - rows[row - 1].line;
    for (size_t row = reader->layout->first_row + 1; row < reader->end_row; row++)
        if (rows[row].line - rows[row - 1].line > least_lines)
            return fail(error,
                        "line %zu: a blank line may or may not be a missing value; write NaN "
                        "there, or remove it",
                        rows[row].line - 1);
    return true;
}

static bool read_cells(struct reader *reader, struct sample *sample, struct error *error)
{
    const struct layout *layout = reader->layout;
    size_t width = reader->sheet->rows[sample->row].filled_count;
    size_t header_width =
        layout->has_header ? reader->sheet->rows[layout->first_row - 1].cell_count : 0;
    if (header_width > 1 && width > header_width)
        return fail(error,
                    "%zu cells, but the header has %zu; a number with a comma needs quotes, or "
                    "semicolons between the cells",
                    width, header_width);

    return read_time(reader, sample, error) &&
           read_value(reader, sheet_cell(reader->sheet, sample->row, layout->value_column),
                      &sample->value, error);
}

/* A damaged row is kept in its place, since the window may not need it. With a step it would. */
static bool read_row(struct reader *reader, size_t row, size_t needed_row, struct error *error)
{
    struct samples *samples = reader->samples;
    struct sample *sample = &samples->items[samples->count];
    sample->row = row;
    if (!read_cells(reader, sample, error)) {
        if (samples->count == 0 || reader->layout->has_step || row == needed_row)
            return false;
        *sample = (struct sample){sample[-1].time_s, sample[-1].offset_s, NAN, row, true};
    }
    samples->count++;
    return true;
}

bool samples_read(struct samples *samples, const struct layout *layout,
                  const struct csv_query *query, size_t needed_row, struct error *error)
{
    struct reader reader = {layout, layout->sheet, query, samples};
    reader.first_heading = heading_of(layout, 0);
    reader.value_heading = heading_of(layout, layout->value_column);
    reader.end_row = find_end(layout);
    reader.decimal_mark = find_decimal_mark(&reader);
    free(samples->items);
    *samples = (struct samples){
        .items = allocate(reader.end_row, sizeof *samples->items),
        .has_stamps = layout->times.has_stamps && !layout->has_step,
    };
    if (samples->has_stamps && !find_date_order(&reader, error))
        return false;
    if (headings_width(layout) == 1 && !check_spacing(&reader, error))
        return false;

    for (size_t row = layout->first_row; row < reader.end_row; row++)
        if (!is_remark(&reader, row) && !read_row(&reader, row, needed_row, error))
            return fail_in(error, "line %zu", reader.sheet->rows[row].line);
    return samples->count > 0 || fail(error, "found no rows of times and numbers");
}
