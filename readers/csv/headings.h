/* What the rows above a sheet's data call its columns. The layout's `first_row` must be known. */
#pragma once

#include "readers/csv/layout.h"

/* How many columns there are. */
size_t headings_width(const struct layout *layout);

/* The cell just above a column's data; "" if there is none. */
const char *heading_of(const struct layout *layout, size_t column);

/* The cell above that one, if two rows are of one width, as names and units are; else "". */
const char *heading_over_unit(const struct layout *layout, size_t column);

/* Has the cell one of the space-separated `words`, in either case? */
bool cell_has(const char *cell, const char *words);

/* Has the column's name, or its unit in a row below that, one of the `words`? */
bool heading_has(const struct layout *layout, size_t column, const char *words);

/* The same if it is nothing but one of the `words`. */
bool heading_is(const struct layout *layout, size_t column, const char *words);

/* pandas and R write their row numbers first, under an empty name. */
static inline bool heading_is_row_number(const struct layout *layout, size_t column)
{
    return column == 0 && headings_width(layout) > 2 && !*heading_of(layout, 0) &&
           *heading_of(layout, 1);
}

/* The column that a user has named or numbered. */
bool headings_find(const struct layout *layout, const struct text_or_number *wanted, size_t *column,
                   struct error *error);

/* The first column with a name such as "time". If there is none, `*column` stays as it is. */
bool headings_find_time(const struct layout *layout, size_t *column);

/* Fails with the cause, then the columns to choose from. */
bool headings_fail_listing(const struct layout *layout, const char *cause, struct error *error);
