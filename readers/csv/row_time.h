/* A row's time, from the columns that the layout has found for it. */
#pragma once

#include "readers/csv/layout.h"

static inline bool has_part(const struct time_columns *times, enum time_part part)
{
    return times->of_part[part] != NO_INDEX;
}

/* Reads a cell of the column PART_DATE. */
bool row_time_parse_date(const struct time_columns *times, const char *cell, struct stamp *stamp);

/* Are the two rows' times written alike? */
bool row_times_agree(const struct time_columns *times, const struct sheet *sheet, size_t row,
                     size_t other_row);

/* For a layout whose times are stamps. A date with no year falls in a leap year. */
bool row_time_read(const struct layout *layout, size_t row, struct stamp *stamp,
                   struct error *error);

/* Appends a row's time as the file has it. */
void row_time_quote(const struct layout *layout, size_t row, struct buffer *text);
