#include "cli/render/chart.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "cli/render/gnuplot.h"

enum {
    SLICES = 700, /* a curve keeps its lowest and highest point in each slice of the x axis */
    LEGEND_CHARACTERS = 62, /* how many fit across the picture */
    LEGEND_SAMPLE_CHARACTERS = 7,
    LEGEND_ROW_HEIGHT = 22,
    MOST_LEGEND_ENTRIES = 24,
    PLOT_AREA_HEIGHT = 300,
    MOST_Y_TICKS = 8,
    Y_LABEL_CHARACTERS = 4,
    LOGARITHMIC_TICK_CHARACTERS = 6,
    MOST_DECIMALS = 8
};

#define Y_MARGIN 0.05
#define NARROWEST_SPAN 1e-5 /* as a share of the values; any less and the ticks read alike */
#define MOST_DECADES 7
#define DIGIT_WIDTH 0.8 /* in what gnuplot takes for a character */
#define FLAT_SHARE 5e-4 /* of the y axis: a sixth of a pixel */

/* Okabe and Ito's colours, which colour-blind readers can tell apart, less black and yellow. */
static const char *const colours[] = {"#0072B2", "#D55E00", "#009E73",
                                      "#E69F00", "#CC79A7", "#56B4E9"};
static const char *const patterns[] = {"solid", "(9,5)", "(12,5,1,5)", "(3,5)"};

struct span {
    double low;
    double high;
};

/* The part of the plane that is shown. */
struct view {
    struct span x;
    struct span y;
    bool logarithmic;
};

static bool is_shown(const struct view *view, const struct curve *curve, size_t i)
{
    return curve->x[i] >= view->x.low && curve->x[i] <= view->x.high && isfinite(curve->y[i]);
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

static struct view find_view(const struct chart *chart)
{
    const struct curve *end = chart->curves + chart->curve_count;
    struct view view = {{INFINITY, -INFINITY}, {INFINITY, -INFINITY}, chart->y.logarithmic};
    for (const struct curve *curve = chart->curves; curve < end; curve++)
        for (size_t i = 0; i < curve->count; i++)
            widen(&view.x, curve->x[i]);
    view.x = settle(view.x, &chart->x);

    for (const struct curve *curve = chart->curves; curve < end; curve++)
        for (size_t i = 0; i < curve->count; i++)
            if (is_shown(&view, curve, i) && (curve->y[i] > 0 || !view.logarithmic))
                widen(&view.y, curve->y[i]);
    view.y = settle(with_margin(view.y, view.logarithmic), &chart->y);
    return view;
}

static void write_point(struct buffer *script, const struct view *view, const struct curve *curve,
                        size_t i)
{
    double y = view->logarithmic ? at_least(curve->y[i], view->y.low / 10) : curve->y[i];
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

/* Writes a flat stretch or a slice, whichever is longer. Returns where the next starts. */
static size_t write_stretch(struct buffer *script, const struct view *view,
                            const struct curve *curve, size_t first)
{
    size_t last = end_of_flat(view, curve, first);
    if (curve->x[last] - curve->x[first] <= (view->x.high - view->x.low) / SLICES)
        return write_slice(script, view, curve, first);
    write_point(script, view, curve, first);
    write_point(script, view, curve, last);
    return last + 1;
}

static void write_data(struct buffer *script, const struct view *view, const struct curve *curve)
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

static void write_stroke(struct buffer *script, const struct curve *curve)
{
    size_t pattern = curve->colour / COUNT_OF(colours) + (curve->stroke == STROKE_DASHED);
    if (curve->stroke == STROKE_OPTIMUM)
        buffer_append_text(script, "linecolor 'black' linewidth 1.5 dashtype (1,5)");
    else if (curve->stroke == STROKE_LIMIT)
        buffer_append_text(script, "linecolor '#c4c4c4' linewidth 5");
    else
        buffer_printf(script, "linecolor '%s' linewidth 1.7 dashtype %s",
                      colours[curve->colour % COUNT_OF(colours)],
                      patterns[pattern % COUNT_OF(patterns)]);
}

struct legend {
    size_t entries;
    size_t columns;
    size_t rows;
};

/* The legend goes above the curves, so that it hides nothing. */
static struct legend plan_legend(const struct chart *chart)
{
    struct legend legend = {0};
    size_t longest = 0;
    for (size_t i = 0; i < chart->curve_count && legend.entries < MOST_LEGEND_ENTRIES; i++) {
        const char *label = chart->curves[i].label;
        legend.entries += label != NULL;
        if (label && strlen(label) > longest)
            longest = strlen(label);
    }
    legend.columns = LEGEND_CHARACTERS / (longest + LEGEND_SAMPLE_CHARACTERS);
    legend.columns += legend.columns == 0;
    legend.rows = (legend.entries + legend.columns - 1) / legend.columns;
    return legend;
}

/*
 * Ticks at 1, 2 or 5 times a power of ten, all with as many decimals: 60.00 above 59.99.
 * Returns how many characters the longest has.
 */
static int write_y_ticks(struct buffer *script, struct span span)
{
    static const double factors[] = {1, 2, 5, 10};
    double least_step = (span.high - span.low) / MOST_Y_TICKS;
    double decade = pow(10, floor(log10(least_step)));
    size_t i = 0;
    while (i + 1 < COUNT_OF(factors) && factors[i] * decade < least_step)
        i++;
    double step = factors[i] * decade;
    int decimals = (int)at_least(-floor(log10(1.5 * step)), 0);
    if (decimals > MOST_DECIMALS || step >= pow(10, MOST_DECIMALS))
        return 2 * MOST_DECIMALS;
    buffer_printf(script, "set ytics %.17e\nset format y '%%.%df'\n", step, decimals);
    return (int)fmax(snprintf(NULL, 0, "%.*f", decimals, step * ceil(span.low / step)),
                     snprintf(NULL, 0, "%.*f", decimals, span.high));
}

static void write_axes(struct plot *plot, const struct chart *chart, const struct view *view)
{
    struct buffer *script = &plot->script;
    buffer_append_text(script, "set border 3 linecolor '#333333'\n"
                               "set tics out nomirror scale 0.5\n"
                               "set xtics offset 0,0.3\n"
                               "set ytics offset 0.5,0\n"
                               "set grid linetype 1 linecolor '#e4e4e4' linewidth 0.7\n"
                               "set clip two\n"
                               "set format '%.8g'\n"
                               "set rmargin 2\n");
    buffer_printf(script, "set xlabel %s offset 0,0.7\n", plot_text(plot, chart->x.label));
    buffer_printf(script, "set label %s at character 1.4, graph 0.5 center rotate\n",
                  plot_text(plot, chart->y.label));
    buffer_printf(script, "set xrange [%.17e:%.17e]\nset yrange [%.17e:%.17e]\n", view->x.low,
                  view->x.high, view->y.low, view->y.high);
    if (view->logarithmic)
        buffer_append_text(script, "set logscale y\nunset mytics\n");
    int tick_characters =
        view->logarithmic ? LOGARITHMIC_TICK_CHARACTERS : write_y_ticks(script, view->y);
    buffer_printf(script, "set lmargin %.1f\n", Y_LABEL_CHARACTERS + DIGIT_WIDTH * tick_characters);
    for (size_t i = 0; i < chart->mark_count; i++)
        if (chart->marks[i] >= view->x.low && chart->marks[i] <= view->x.high)
            buffer_printf(script,
                          "set arrow from %.10g, graph 0 rto 0, graph 1 nohead back "
                          "linecolor '#999999' dashtype (2,4)\n",
                          chart->marks[i]);
}

/* The legend is in the order of the curves, but limits are drawn first, to lie behind. */
static void write_curves(struct plot *plot, const struct chart *chart, const struct view *view,
                         size_t entries)
{
    const struct curve *end = chart->curves + chart->curve_count;
    struct buffer *script = &plot->script;
    struct buffer data = {0};
    buffer_append_text(script, "plot NaN notitle");
    for (const struct curve *curve = chart->curves; curve < end && entries > 0; curve++) {
        if (!curve->label)
            continue;
        buffer_printf(script, ", keyentry with lines title %s ", plot_text(plot, curve->label));
        write_stroke(script, curve);
        entries--;
    }
    buffer_append_text(&data, "\n");
    for (int layer = 0; layer < 2; layer++) {
        for (const struct curve *curve = chart->curves; curve < end; curve++) {
            if ((curve->stroke == STROKE_LIMIT) != (layer == 0))
                continue;
            buffer_append_text(script, ", '-' using 1:2 with lines notitle ");
            write_stroke(script, curve);
            write_data(&data, view, curve);
        }
    }
    buffer_append(script, data.bytes, data.length);
    buffer_release(&data);
}

bool chart_draw(const struct chart *chart, struct buffer *svg, struct error *error)
{
    struct view view = find_view(chart);
    struct legend legend = plan_legend(chart);
    double legend_height = LEGEND_ROW_HEIGHT * ((double)legend.rows + 0.6);
    double height = PLOT_AREA_HEIGHT + legend_height;
    struct plot plot;
    struct buffer *script = &plot.script;
    plot_open(&plot, PLOT_WIDTH, (int)height);
    write_axes(&plot, chart, &view);
    buffer_printf(script,
                  "set tmargin at screen %.4f\n"
                  "set key at screen 0.53, screen 0.995 center top vertical maxrows %zu Left "
                  "reverse samplen 1.8 width -0.7\n",
                  1 - legend_height / height, legend.rows + (legend.rows == 0));

    write_curves(&plot, chart, &view, legend.entries);
    return plot_close(&plot, svg, error);
}
