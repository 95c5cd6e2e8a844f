#include "cli/report/figures.h"

#include "cli/render/chart.h"
#include "cli/render/page.h"

/* A limit further than this share of the setpoints' range from them all would only flatten them. */
#define NEAR_SHARE 0.1

enum {
    MOST_CURVES = TIMELINE_MAX_UNITS * UNIT_SIGNAL_COUNT
};

/* A chart being put together. */
struct sketch {
    const struct timeline *timeline;
    const struct signals *signals;
    struct arena arena;
    const double *times_s;
    struct curve curves[MOST_CURVES];
    size_t curve_count;
    bool has_named[STROKE_LIMIT + 1];
};

const char *optimum_name(const struct scenario *scenario)
{
    return plant_traits[scenario->plant].is_linear ? "optimum" : "linearised optimum";
}

static double *column_of(struct sketch *sketch, size_t column)
{
    double *values = ARENA_NEW(&sketch->arena, double, sketch->timeline->row_count);
    for (size_t i = 0; i < sketch->timeline->row_count; i++)
        values[i] = timeline_value(sketch->timeline, i, column);
    return values;
}

static void add_curve(struct sketch *sketch, const char *label, size_t column, size_t colour)
{
    sketch->curves[sketch->curve_count++] = (struct curve){
        label, sketch->times_s, column_of(sketch, column), sketch->timeline->row_count, colour};
}

/* Optima all look alike, and so do limits, so the legend names the first of each. */
static void add_guide(struct sketch *sketch, const double *values, enum stroke stroke)
{
    const char *label =
        stroke == STROKE_OPTIMUM ? optimum_name(sketch->signals->scenario) : "limit";
    sketch->curves[sketch->curve_count++] =
        (struct curve){sketch->has_named[stroke] ? NULL : label, sketch->times_s, values,
                       sketch->timeline->row_count, .stroke = stroke};
    sketch->has_named[stroke] = true;
}

static void sketch_frequency(struct sketch *sketch)
{
    add_curve(sketch, "highest unit", SIGNAL_HIGHEST_FREQUENCY, 0);
    add_curve(sketch, "lowest unit", SIGNAL_LOWEST_FREQUENCY, 1);
}

static void add_limit_within(struct sketch *sketch, size_t column, double low_mw, double high_mw)
{
    double *values = column_of(sketch, column);
    double margin_mw = NEAR_SHARE * (high_mw - low_mw);
    bool shows = false;
    for (size_t i = 0; i < sketch->timeline->row_count; i++) {
        bool is_near = values[i] >= low_mw - margin_mw && values[i] <= high_mw + margin_mw;
        values[i] = is_near ? values[i] : NAN;
        shows |= is_near;
    }
    if (shows)
        add_guide(sketch, values, STROKE_LIMIT);
}

static void sketch_setpoints(struct sketch *sketch)
{
    const struct signals *signals = sketch->signals;
    double low_mw = 0;
    double high_mw = 0;
    for (size_t i = 0; i < signals->unit_count; i++) {
        add_curve(sketch, signals->scenario->grid.units[signals->units[i]].name,
                  unit_column(i, SIGNAL_SETPOINT), i);
        for (size_t row = 0; row < sketch->timeline->row_count; row++) {
            low_mw = fmin(low_mw, sketch->curves[i].y[row]);
            high_mw = fmax(high_mw, sketch->curves[i].y[row]);
        }
    }
    for (size_t i = 0; i < signals->unit_count; i++) {
        add_guide(sketch, column_of(sketch, unit_column(i, SIGNAL_OPTIMAL_SETPOINT)),
                  STROKE_OPTIMUM);
        add_limit_within(sketch, unit_column(i, SIGNAL_MIN), low_mw, high_mw);
        add_limit_within(sketch, unit_column(i, SIGNAL_MAX), low_mw, high_mw);
    }
}

static void add_level(struct sketch *sketch, double level)
{
    if (!isfinite(level))
        return;
    double *values = ARENA_NEW(&sketch->arena, double, sketch->timeline->row_count);
    for (size_t i = 0; i < sketch->timeline->row_count; i++)
        values[i] = level;
    add_guide(sketch, values, STROKE_LIMIT);
}

static void add_lines(struct sketch *sketch, enum limit_signal signal)
{
    const struct signals *signals = sketch->signals;
    for (size_t i = 0; i < signals->limit_count; i++)
        add_curve(sketch, signals->scenario->line_limits[i].name, limit_column(signals, i, signal),
                  i);
}

/*
 * A limit that the flow stays far from would flatten the curve, and hide an overload of the other.
 */
static void add_line_limits(struct sketch *sketch, const struct line_limit *limit,
                            const double *flows_mw)
{
    double room_below_mw = INFINITY;
    double room_above_mw = INFINITY;
    for (size_t i = 0; i < sketch->timeline->row_count; i++) {
        room_below_mw = fmin(room_below_mw, flows_mw[i] - limit->min_mw);
        room_above_mw = fmin(room_above_mw, limit->max_mw - flows_mw[i]);
    }
    double near_mw =
        fmax(fmin(room_below_mw, room_above_mw), NEAR_SHARE * (limit->max_mw - limit->min_mw));
    if (room_below_mw <= near_mw)
        add_level(sketch, limit->min_mw);
    if (room_above_mw <= near_mw)
        add_level(sketch, limit->max_mw);
}

static void sketch_flows(struct sketch *sketch)
{
    add_lines(sketch, SIGNAL_FLOW);
    for (size_t i = 0; i < sketch->signals->limit_count; i++)
        add_line_limits(sketch, &sketch->signals->scenario->line_limits[i], sketch->curves[i].y);
}

static void sketch_cost(struct sketch *sketch)
{
    add_curve(sketch, "cost", SIGNAL_COST, 0);
    add_guide(sketch, column_of(sketch, SIGNAL_OPTIMAL_COST), STROKE_OPTIMUM);
}

static void sketch_sigma(struct sketch *sketch)
{
    add_lines(sketch, SIGNAL_SIGMA);
    for (size_t i = 0; i < sketch->signals->limit_count; i++)
        add_guide(sketch, column_of(sketch, limit_column(sketch->signals, i, SIGNAL_OPTIMAL_SIGMA)),
                  STROKE_OPTIMUM);
}

static const struct figure_kind {
    const char *file;
    const char *axis;
    const char *caption;
    void (*sketch)(struct sketch *sketch);
} kinds[] = {
    {"frequency.svg", "Frequency (Hz)",
     "The extremes of frequency among the units' buses. Upright lines mark events.",
     sketch_frequency},
    {"setpoints.svg", "Setpoint change (MW)",
     "Setpoints against the central optimum, and the limits that they come near.",
     sketch_setpoints},
    {"flows.svg", "Flow (MW)", "Flows on the limited lines, and the limits that they come nearest.",
     sketch_flows},
    {"cost.svg", "Cost", "The control cost against the central optimum's.", sketch_cost},
    {"sigma.svg", "Sigma", "The price of each line's limit: sigma+ minus sigma-.", sketch_sigma},
};

bool figures_claim(struct folder *folder, struct error *error)
{
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        if (!folder_claim(folder, kinds[i].file, error))
            return false;
    return true;
}

static bool draw(struct sketch *sketch, const char *axis, struct buffer *svg, struct error *error)
{
    const struct timeline *timeline = sketch->timeline;
    size_t first = timeline_first_event(timeline);
    double marks_s[TIMELINE_MAX_EVENTS];
    for (size_t i = first; i < timeline->event_count; i++)
        marks_s[i - first] = timeline_event(timeline, i)->time_s;
    struct chart chart = {{"Time (s)"},        {axis},  sketch->curves,
                          sketch->curve_count, marks_s, timeline->event_count - first};
    if (sketch->has_named[STROKE_OPTIMUM] &&
        !plant_traits[sketch->signals->scenario->plant].is_linear)
        chart.notes[0] = "The optimum is posed about the run's own state.";
    return chart_draw(&chart, svg, error);
}

bool figures_publish(const struct timeline *timeline, struct buffer *page, struct folder *folder,
                     struct error *error)
{
    bool is_written = true;
    page_open_figures(page);
    for (const struct figure_kind *kind = kinds; is_written && kind < kinds + COUNT_OF(kinds);
         kind++) {
        struct sketch sketch = {timeline, &timeline->signals};
        struct buffer svg = {0};
        sketch.times_s = column_of(&sketch, SIGNAL_TIME);
        kind->sketch(&sketch);
        if (sketch.curve_count > 0)
            is_written = draw(&sketch, kind->axis, &svg, error) &&
                         folder_write(folder, kind->file, &svg, error);
        if (is_written && svg.length > 0)
            page_figure(page, &svg, kind->caption, NULL);
        buffer_release(&svg);
        arena_release(&sketch.arena);
    }
    page_close_figures(page);
    return is_written;
}
