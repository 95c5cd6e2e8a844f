/* Finds where a sheet's data starts, and which columns hold the time and the values. */
#pragma once

#include "readers/csv/query.h"
#include "readers/csv/sheet.h"

struct layout {
    const struct sheet *sheet;
    size_t first_row; /* titles and headers lie above it */
    size_t value_column;
    size_t time_column;  /* NO_INDEX if the query gives a step */
    size_t clock_column; /* NO_INDEX unless the time of day stands apart from the date */
    bool has_stamps;     /* the times are dates or times of day, not plain numbers */
    double time_unit_s;  /* of plain numbers */
};

bool layout_find(struct layout *layout, const struct sheet *sheet, const struct csv_query *query,
                 struct error *error);
