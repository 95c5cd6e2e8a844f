/* One column of a CSV file, over a window of time, as a series. */
#pragma once

#include "common/json/schema.h"
#include "common/model/series.h"
#include "readers/csv/query.h"

/*
 * The series starts at time 0, holds the file's own values, and describes where they came from.
 * It lives in `arena`. Errors give the line.
 */
bool csv_extract(const char *text, size_t length, const struct csv_query *query,
                 struct arena *arena, struct series *series, struct error *error);
