#include "cli/render/view.h"

#include <math.h>

enum {
    SLICES = 700 /* a curve keeps its lowest and highest point in each slice of the x axis */
};

#define X_MARGIN 0.03
#define Y_MARGIN 0.05
#define TRIANGLE_ROOM 0.15  /* so that no value is taken for a missing one */
#define NARROWEST_SPAN 1e-5 /* as a share of the values; any less and the ticks read alike */
#define MOST_DECADES 7
#define FLAT_SHARE 5e-4 /* of the y axis: a sixth of a pixel */

static bool is_shown(const struct view *view, const struct curve *curve, size_t i)
{
    return curve->x[i] >= view->x.low && curve->x[i] <= view->x.high && isfinite(curve->y[i]);
}

bool curve_lacks_values(const struct curve *curve)
{
    for (size_t i = 0; curve->has_points && i < curve->count; i++)
        if (curve->y[i] == INFINITY)
            return true;
    return false;
}

static void widen(struct span *span, double value)
{
    span->low = fmin(span->low, value);
    span->high = fmax(span->high, value);
}

/* Puts the given ends in place, and makes sure that there is room between the two. */
static struct span settle(struct span span, const struct axis *axis)
{
    span.low = axis->min ? *axis->min : span.low;
    span.high = axis->max ? *axis->max : span.high;
    if (span.low < span.high)
        return span;
    if (axis->max && !axis->min)
        return (struct span){axis->logarithmic ? span.high / 10 : span.high - 1, span.high};
    span.low = isfinite(span.low) ? span.low : 0;
    return (struct span){span.low, span.low + at_least(fabs(span.low), 1)};
}

static struct span with_margin(struct span span, bool logarithmic)
{
    if (span.low > span.high)
        span = (struct span){1, 1};
    if (logarithmic) {
        double top = floor(log10(span.high)) + 1;
        return (struct span){pow(10, at_least(floor(log10(span.low)), top - MOST_DECADES)),
                             pow(10, top)};
    }
    double size = at_least(fmax(fabs(span.low), fabs(span.high)), 1);
    double margin = at_least(Y_MARGIN * (span.high - span.low), NARROWEST_SPAN * size);
    return (struct span){span.low - margin, span.high + margin};
}

static struct span with_room_for_markers(struct span span, bool logarithmic)
{
    double factor = logarithmic ? pow(span.high / span.low, X_MARGIN) : 1;
    double margin = logarithmic ? 0 : X_MARGIN * (span.high - span.low);
    return (struct span){span.low / factor - margin, span.high * factor + margin};
}

static void take_in_point(struct view *view, const struct curve *curve, size_t i)
{
    const double *const edges[] = {curve->y, curve->low, curve->high};
    for (size_t j = 0; j < COUNT_OF(edges) && is_shown(view, curve, i); j++)
        if (edges[j] && isfinite(edges[j][i]) && (edges[j][i] > 0 || !view->logarithmic))
            widen(&view->y, edges[j][i]);
}

struct view view_find(const struct chart *chart)
{
    const struct curve *end = chart->curves + chart->curve_count;
    struct view view = {{INFINITY, -INFINITY}, {INFINITY, -INFINITY}, chart->y.logarithmic};
    for (const struct curve *curve = chart->curves; curve < end; curve++)
        for (size_t i = 0; i < curve->count; i++)
            widen(&view.x, curve->x[i]);
    view.x = settle(view.x, &chart->x);
    if (chart->curve_count > 0 && chart->curves->has_points)
        view.x = with_room_for_markers(view.x, chart->x.logarithmic);

    for (const struct curve *curve = chart->curves; curve < end; curve++)
        for (size_t i = 0; i < curve->count; i++)
            take_in_point(&view, curve, i);
    bool has_triangles = false;
    for (const struct curve *curve = chart->curves; curve < end; curve++)
        has_triangles |= curve_lacks_values(curve);
    if (has_triangles && view.y.low < view.y.high)
        view.y.high += TRIANGLE_ROOM * (view.y.high - view.y.low);
    view.y = settle(with_margin(view.y, view.logarithmic), &chart->y);
    return view;
}

static void write_point(struct buffer *script, const struct view *view, const struct curve *curve,
                        size_t i)
{
    double floor = curve->has_points ? view->y.low : view->y.low / 10;
    double y = view->logarithmic && curve->y[i] < view->y.low / 10 ? floor : curve->y[i];
    buffer_printf(script, "%.10g %.10g\n", curve->x[i], y);
}

/* Writes the extremes of the slice that starts at point `first`. Returns where the next starts. */
static size_t write_slice(struct buffer *script, const struct view *view, const struct curve *curve,
                          size_t first)
{
    double end_x = curve->x[first] + (view->x.high - view->x.low) / SLICES;
    size_t lowest = first;
    size_t highest = first;
    size_t next = first + 1;
    for (; next < curve->count && curve->x[next] < end_x && is_shown(view, curve, next); next++) {
        lowest = curve->y[next] < curve->y[lowest] ? next : lowest;
        highest = curve->y[next] >= curve->y[highest] ? next : highest;
    }
    write_point(script, view, curve, lowest < highest ? lowest : highest);
    if (lowest != highest)
        write_point(script, view, curve, lowest < highest ? highest : lowest);
    return next;
}

/* The last point of the flat stretch that starts at point `first`. */
static size_t end_of_flat(const struct view *view, const struct curve *curve, size_t first)
{
    double tolerance =
        FLAT_SHARE * (view->logarithmic ? fabs(curve->y[first]) : view->y.high - view->y.low);
    size_t last = first;
    while (last + 1 < curve->count && is_shown(view, curve, last + 1) &&
           fabs(curve->y[last + 1] - curve->y[first]) <= tolerance)
        last++;
    return last;
}

/*
 * Writes a point that has a marker, or else a flat stretch or a slice, whichever is longer.
 * Returns where the next starts.
 */
static size_t write_stretch(struct buffer *script, const struct view *view,
                            const struct curve *curve, size_t first)
{
    if (curve->has_points) {
        write_point(script, view, curve, first);
        return first + 1;
    }
    size_t last = end_of_flat(view, curve, first);
    if (curve->x[last] - curve->x[first] <= (view->x.high - view->x.low) / SLICES)
        return write_slice(script, view, curve, first);
    write_point(script, view, curve, first);
    write_point(script, view, curve, last);
    return last + 1;
}

void view_write_line(struct buffer *script, const struct view *view, const struct curve *curve)
{
    for (size_t i = 0; i < curve->count;) {
        if (is_shown(view, curve, i)) {
            i = write_stretch(script, view, curve, i);
            continue;
        }
        if (i > 0 && is_shown(view, curve, i - 1))
            buffer_append_text(script, "\n");
        i++;
    }
    buffer_append_text(script, "e\n");
}

void view_write_band(struct buffer *script, const struct view *view, const struct curve *curve)
{
    for (size_t i = 0; i < curve->count; i++) {
        if (is_shown(view, curve, i))
            buffer_printf(script, "%.10g %.10g %.10g\n", curve->x[i],
                          clamp(curve->low[i], view->y.low, view->y.high),
                          clamp(curve->high[i], view->y.low, view->y.high));
        else if (i > 0 && is_shown(view, curve, i - 1))
            buffer_append_text(script, "\n");
    }
    buffer_append_text(script, "e\n");
}

void view_write_missing(struct buffer *script, const struct view *view, const struct curve *curve)
{
    for (size_t i = 0; i < curve->count; i++)
        if (curve->y[i] == INFINITY)
            buffer_printf(script, "%.10g %.17e\n", curve->x[i], view->y.high);
    buffer_append_text(script, "e\n");
}
