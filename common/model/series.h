/* A value over time, linear between its points and constant beyond them. */
#pragma once

#include <stddef.h>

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
    const char *note;        /* what was done to a file's dates, to show at each run; or NULL */
};

/* The series must have a point. */
double series_at(const struct series *series, double time_s);
