/* Curves over a shared axis, as SVG fit for a paper. */
#pragma once

#include "common/base/buffer.h"
#include "common/base/error.h"

enum {
    CHART_MAX_NOTES = 3,
    CHART_MAX_LEGEND_ENTRIES = 24
};

enum stroke {
    STROKE_SOLID,
    STROKE_DASHED,
    STROKE_OPTIMUM, /* black and dotted */
    STROKE_LIMIT,   /* a broad grey band behind the others, which often lie on it */
};

struct curve {
    const char *label; /* NULL keeps it out of the legend */
    const double *x;   /* increasing */
    const double *y;   /* a value that is not finite leaves a gap */
    size_t count;      /* any number: long curves are thinned, and keep their peaks */
    size_t colour;     /* 0, 1, 2...; once the colours run out, they return with a pattern */
    enum stroke stroke;
    const char *law; /* the name of the law that it shows, if any; see pen.h */

    /* A few results, each with a marker. Where y is INFINITY, a triangle stands at the top. */
    bool has_points;
    const double *low; /* the edges of a shaded band around the points; may be NULL */
    const double *high;
};

/* Each end follows the data unless it is given. */
struct axis {
    const char *label; /* with its unit */
    const double *min;
    const double *max;
    bool logarithmic; /* for x, every value must then be above 0 */
};

struct chart {
    struct axis x;
    struct axis y;
    const struct curve *curves;
    size_t curve_count;
    const double *marks; /* a faint upright line at each of these x, for events */
    size_t mark_count;
    const char *notes[CHART_MAX_NOTES]; /* lines of small type below it; any may be NULL */
    const char *legend_title;           /* may be NULL */
};

/* Appends a whole SVG file. Fails only if gnuplot does. */
bool chart_draw(const struct chart *chart, struct buffer *svg, struct error *error);
