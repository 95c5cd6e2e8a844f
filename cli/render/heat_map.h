/* A grid of coloured, labelled cells, as SVG. */
#pragma once

#include "common/base/buffer.h"
#include "common/base/error.h"

struct heat_axis {
    const char *label;
    const char *const *values;
    size_t count;
};

struct heat_cell {
    double value;     /* grey if it is not finite */
    const char *text; /* shown where there is room */
    const char *note; /* in small type below it; may be NULL */
};

struct heat_map {
    const char *title; /* what the colour means, with its unit */
    const char *subtitle;
    struct heat_axis x;
    struct heat_axis y;
    const struct heat_cell *cells; /* row after row, from the bottom */
    double resolution;             /* values that are all closer than this get one colour */
    const char *note;              /* a line of small type below the map; may be NULL */
};

/* Is there more between them than round-off? */
bool heat_values_differ(double low, double high, double resolution);

/* Appends a whole SVG file. Fails only if gnuplot does. */
bool heat_map_draw(const struct heat_map *map, struct buffer *svg, struct error *error);
