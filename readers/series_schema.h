/* Time series as JSON. */
#pragma once

#include "common/json/schema.h"
#include "common/model/series.h"

/* In JSON: "points", a "csv" file or synthetic "clouds", as docs/series.md describes. */
extern const struct codec series_codec;

/* The series as {"points": ...}, which needs no file. The caller frees it. */
cJSON *series_to_json(const struct series *series);
