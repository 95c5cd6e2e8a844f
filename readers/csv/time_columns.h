/* Finds the columns that together give a row's time. */
#pragma once

#include "readers/csv/layout.h"

struct time_columns no_time_columns(void);

bool time_columns_find(struct time_columns *times, const struct layout *layout,
                       const struct csv_query *query, struct error *error);

bool time_columns_include(const struct time_columns *times, size_t column);
