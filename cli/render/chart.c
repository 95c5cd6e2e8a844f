#include "cli/render/chart.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "cli/render/gnuplot.h"
#include "cli/render/pen.h"
#include "cli/render/view.h"

enum {
    LEGEND_CHARACTERS = 62, /* how many fit across the picture */
    LEGEND_SAMPLE_CHARACTERS = 7,
    LEGEND_ROW_HEIGHT = 22,
    NOTE_HEIGHT = 18,
    X_AXIS_HEIGHT = 58,
    PLOT_AREA_HEIGHT = 300,
    MOST_Y_TICKS = 8,
    Y_LABEL_CHARACTERS = 4,
    LOGARITHMIC_TICK_CHARACTERS = 6,
    MOST_SUBDIVIDED_DECADES = 3,
    MOST_DECIMALS = 8
};

#define TRIANGLE_GROWTH 0.5
#define LARGEST_TRIANGLE 2.5
#define DIGIT_WIDTH 0.8 /* in what gnuplot takes for a character */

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
    for (size_t i = 0; i < chart->curve_count && legend.entries < CHART_MAX_LEGEND_ENTRIES; i++) {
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

/* Over a few decades, ticks at the powers of ten alone would be too few to read a value by. */
static void write_logarithmic_ticks(struct buffer *script, char axis, struct span span)
{
    buffer_printf(script, "set logscale %c\nunset m%ctics\n", axis, axis);
    if (log10(span.high / span.low) > MOST_SUBDIVIDED_DECADES)
        return;
    for (int power = (int)floor(log10(span.low)); power <= log10(span.high); power++)
        buffer_printf(script, "set %ctics add (2e%d, 5e%d)\n", axis, power, power);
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
    buffer_printf(script, "set xlabel %s offset 0,0.8\n", plot_text(plot, chart->x.label));
    buffer_printf(script, "set label %s at character 1.4, graph 0.5 center rotate\n",
                  plot_text(plot, chart->y.label));
    buffer_printf(script, "set xrange [%.17e:%.17e]\nset yrange [%.17e:%.17e]\n", view->x.low,
                  view->x.high, view->y.low, view->y.high);
    if (chart->x.logarithmic)
        write_logarithmic_ticks(script, 'x', view->x);
    if (view->logarithmic)
        write_logarithmic_ticks(script, 'y', view->y);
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

/* One plot command: its clauses go into the script, and their data follows. */
struct drawer {
    struct buffer *script;
    struct buffer data;
    const struct view *view;
};

static void draw_line(struct drawer *drawer, const struct curve *curve, const struct pen *pen)
{
    buffer_append_text(drawer->script, ", '-' using 1:2 notitle ");
    pen_write(drawer->script, pen, curve);
    view_write_line(&drawer->data, drawer->view, curve);
}

static void draw_background(struct drawer *drawer, const struct curve *curve, const struct pen *pen)
{
    if (curve->stroke == STROKE_LIMIT)
        draw_line(drawer, curve, pen);
    if (!curve->low)
        return;
    buffer_printf(drawer->script,
                  ", '-' using 1:2:3 notitle with filledcurves fillcolor '#%06X' "
                  "fillstyle transparent solid 0.2 noborder",
                  pen->rgb);
    view_write_band(&drawer->data, drawer->view, curve);
}

/* Triangles may fall on one spot, so each curve's are larger than those of the one before. */
static void draw_missing(struct drawer *drawer, const struct curve *curve, const struct pen *pen,
                         size_t rank)
{
    buffer_printf(drawer->script,
                  ", '-' using 1:2 notitle with points pointtype 8 pointsize %.2f "
                  "linecolor '#%06X' linewidth 1.4",
                  at_most(1 + TRIANGLE_GROWTH * (double)rank, LARGEST_TRIANGLE), pen->rgb);
    view_write_missing(&drawer->data, drawer->view, curve);
}

/* The legend is in the order of the curves, but limits and bands are drawn first, to lie behind. */
static void write_curves(struct plot *plot, const struct chart *chart, const struct view *view,
                         size_t entries)
{
    const struct curve *curves = chart->curves;
    const struct pen *pens = pens_choose(chart, &plot->arena);
    struct drawer drawer = {&plot->script, .view = view};
    buffer_append_text(drawer.script, "plot NaN notitle");
    for (size_t i = 0; i < chart->curve_count && entries > 0; i++) {
        if (!curves[i].label)
            continue;
        buffer_printf(drawer.script, ", keyentry title %s ", plot_text(plot, curves[i].label));
        pen_write(drawer.script, &pens[i], &curves[i]);
        entries--;
    }
    buffer_append_text(&drawer.data, "\n");
    for (size_t i = 0; i < chart->curve_count; i++)
        draw_background(&drawer, &curves[i], &pens[i]);
    size_t lacking_count = 0;
    for (size_t i = 0; i < chart->curve_count; i++) {
        if (curves[i].stroke != STROKE_LIMIT)
            draw_line(&drawer, &curves[i], &pens[i]);
        if (curve_lacks_values(&curves[i]))
            draw_missing(&drawer, &curves[i], &pens[i], lacking_count++);
    }
    buffer_append(drawer.script, drawer.data.bytes, drawer.data.length);
    buffer_release(&drawer.data);
}

/* Returns how many there are. The last is the chart's own, if it has triangles to explain. */
static size_t list_notes(const struct chart *chart, const char *notes[CHART_MAX_NOTES + 1])
{
    size_t count = 0;
    bool has_triangles = false;
    for (size_t i = 0; i < CHART_MAX_NOTES; i++)
        if (chart->notes[i])
            notes[count++] = chart->notes[i];
    for (size_t i = 0; i < chart->curve_count; i++)
        has_triangles |= curve_lacks_values(&chart->curves[i]);
    if (has_triangles)
        notes[count++] = "A triangle at the top means no value, as when a run never settles.";
    return count;
}

bool chart_draw(const struct chart *chart, struct buffer *svg, struct error *error)
{
    struct view view = view_find(chart);
    struct legend legend = plan_legend(chart);
    const char *notes[CHART_MAX_NOTES + 1];
    size_t note_count = list_notes(chart, notes);
    double title_height = chart->legend_title ? LEGEND_ROW_HEIGHT : 0;
    double legend_height = title_height + LEGEND_ROW_HEIGHT * ((double)legend.rows + 0.6);
    double notes_height = NOTE_HEIGHT * (double)note_count;
    double height = notes_height + PLOT_AREA_HEIGHT + legend_height;
    struct plot plot;
    struct buffer *script = &plot.script;
    plot_open(&plot, PLOT_WIDTH, (int)height);
    write_axes(&plot, chart, &view);
    buffer_printf(script,
                  "set tmargin at screen %.4f\n"
                  "set bmargin at screen %.4f\n"
                  "set key at screen 0.53, screen %.4f center top vertical maxrows %zu Left "
                  "reverse samplen 1.8 width -0.7\n",
                  1 - legend_height / height, (notes_height + X_AXIS_HEIGHT) / height,
                  0.995 - title_height / height, legend.rows + (legend.rows == 0));
    if (chart->legend_title)
        buffer_printf(script, "set label %s at screen 0.53, screen 1 center offset 0,-0.6\n",
                      plot_text(&plot, chart->legend_title));
    for (size_t i = 0; i < note_count; i++)
        buffer_printf(script,
                      "set label %s at screen 0.5, screen %.4f center font ',12' "
                      "textcolor '#555555'\n",
                      plot_text(&plot, notes[i]),
                      (notes_height - NOTE_HEIGHT * ((double)i + 0.5)) / height);

    write_curves(&plot, chart, &view, legend.entries);
    return plot_close(&plot, svg, error);
}
