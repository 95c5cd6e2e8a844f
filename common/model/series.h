/* A value over time, linear between its points and constant beyond them. */
#pragma once

#include "common/json/record.h"

enum {
    SERIES_MAX_POINTS = 1000000
};

struct series_point {
    double time_s; /* from the start of the event that plays the series; increasing */
    double value;
};

struct series {
    struct series_point *points;
    size_t count;            /* 0 if there is no series */
    const char *description; /* NULL if there is none */
};

/* In JSON: "points", a "csv" file or synthetic "clouds", as docs/series.md describes. */
extern const struct codec series_codec;

/* The series as {"points": ...}, which needs no file. The caller frees it. */
cJSON *series_to_json(const struct series *series);

/* The series must have a point. */
double series_at(const struct series *series, double time_s);
