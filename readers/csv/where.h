/* Files in long format, whose rows belong to several series that a column tells apart. */
#pragma once

#include "readers/csv/layout.h"

/* Drops the rows of data that do not pass every filter. `sheet` is the layout's. */
bool where_apply(struct sheet *sheet, const struct layout *layout, const struct row_filters *where,
                 struct error *error);

/* Does one of the filters look at this column? */
bool where_includes(const struct layout *layout, const struct row_filters *where, size_t column);

/* Fails if the rows still hold several series. `step_s` may be NAN. */
bool where_check_single(const struct layout *layout, double step_s, struct error *error);
