/* The part of the plane that a chart shows, and what of each curve lies in it. */
#pragma once

#include "cli/render/chart.h"

struct span {
    double low;
    double high;
};

struct view {
    struct span x;
    struct span y;
    bool logarithmic; /* in y */
};

struct view view_find(const struct chart *chart);

/* Has it a point that stands as a triangle at the top edge? */
bool curve_lacks_values(const struct curve *curve);

/* Each of these appends one block of data for gnuplot. */
void view_write_line(struct buffer *script, const struct view *view, const struct curve *curve);
void view_write_band(struct buffer *script, const struct view *view, const struct curve *curve);

/* The points that have no value, placed at the top edge. */
void view_write_missing(struct buffer *script, const struct view *view, const struct curve *curve);
