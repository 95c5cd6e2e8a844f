#include "cli/study/figure.h"

#include <string.h>

#include "cli/batch/reading.h"
#include "cli/study/measure.h"
#include "cli/study/points.h"

/* Keeps a time that is a whole number of ticks from rounding down to the tick before. */
#define TICK_SLACK 1e-6

/* What sets the curves of a figure apart, and so belongs in their labels. */
struct variety {
    bool of_runs;
    bool of_signals;
    bool of_members;
};

struct layout {
    struct arena *arena;
    const double *times_s;
    size_t row_count;
    struct curve *curves;
    struct column *columns; /* time, then one for each curve */
    size_t count;
    size_t colour_count;
    struct variety variety;
    bool has_linearised_optimum;
};

bool figure_can_be_drawn(const struct figure *figure)
{
    for (size_t i = 0; i < figure->curve_count; i++) {
        const struct study_curve *curve = &figure->curves[i];
        for (size_t j = 0; j < curve->runs.count; j++)
            if (curve->signal ? !run_has_signal(curve->selections[j].run, curve->signal)
                              : !binding_is_modelled(&curve->bindings[j]))
                return false;
    }
    return true;
}

/* The ticks of the finest run, for as long as the longest; at most as many as a study records. */
static void lay_out_times(struct layout *layout, const struct figure *figure)
{
    const struct scenario *finest = figure->curves[0].selections[0].run->scenario;
    double end_s = 0;
    size_t trace_count = 0;
    for (size_t i = 0; i < figure->curve_count; i++) {
        for (size_t j = 0; j < figure->curves[i].runs.count; j++) {
            const struct selection *selection = &figure->curves[i].selections[j];
            const struct scenario *scenario = selection->run->scenario;
            finest = scenario->control.tick_ms < finest->control.tick_ms ? scenario : finest;
            end_s = fmax(end_s, scenario->duration_s);
            trace_count += selection->count;
        }
    }
    int64_t first = scenario_tick_at(finest, figure->window.from_s);
    size_t span = (size_t)(scenario_tick_at(finest, fmin(end_s, figure->window.to_s)) - first);
    size_t stride = 1 + span * trace_count / STUDY_MAX_SAMPLES;
    layout->row_count = span / stride + 1;
    double *times_s = ARENA_NEW(layout->arena, double, layout->row_count);
    for (size_t row = 0; row < layout->row_count; row++)
        times_s[row] = scenario_time_at(finest, first + (int64_t)(row * stride));

    layout->times_s = times_s;
    layout->curves = ARENA_NEW(layout->arena, struct curve, trace_count);
    layout->columns = ARENA_NEW(layout->arena, struct column, trace_count + 1);
    layout->columns[0] = (struct column){"time_s", times_s};
}

/* A run with a longer tick holds each value until its next. */
static const double *resample(const struct layout *layout, const struct run *run,
                              const struct trace *trace)
{
    double *values = ARENA_NEW(layout->arena, double, layout->row_count);
    for (size_t row = 0; row < layout->row_count; row++) {
        size_t tick = (size_t)(layout->times_s[row] / scenario_tick_s(run->scenario) + TICK_SLACK);
        values[row] = tick < run->sample_count ? trace->values[tick] : NAN;
    }
    return values;
}

static bool is_reference(enum stroke stroke)
{
    return stroke == STROKE_OPTIMUM || stroke == STROKE_LIMIT;
}

static struct variety variety_of(const struct figure *figure)
{
    struct variety variety = {0};
    const struct selection *first = NULL;
    for (size_t i = 0; i < figure->curve_count; i++) {
        const struct study_curve *curve = &figure->curves[i];
        if (is_reference(curve->style))
            continue;
        const struct selection *selection = curve->selections;
        first = first ? first : selection;
        variety.of_runs |= curve->runs.count > 1 || selection->run != first->run;
        variety.of_signals |= curve->signal != first->traces[0]->signal;
        variety.of_members |= selection->traces[0]->member != first->traces[0]->member;
    }
    return variety;
}

static const char *join(struct arena *arena, const char *first, const char *second)
{
    if (first && second)
        return arena_printf(arena, "%s, %s", first, second);
    return first ? first : second;
}

static const char *label_of(const struct layout *layout, const struct study_curve *curve,
                            const struct selection *selection, const struct trace *trace)
{
    const struct run *run = selection->run;
    bool has_many_runs = curve->runs.count > 1;
    bool shows_input = run->input && strcmp(curve->signal->name, "injection_mw") == 0;
    if (is_reference(curve->style) && !curve->label)
        return curve->style == STROKE_OPTIMUM ? "Optimum" : "Limit";
    if (curve->label)
        return join(layout->arena, has_many_runs && !is_reference(curve->style) ? run->label : NULL,
                    curve->label);

    const char *label = layout->variety.of_runs ? run->label : NULL;
    if (layout->variety.of_signals)
        label = join(layout->arena, label, curve->signal->name);
    if (selection->count > 1 ? !has_many_runs : layout->variety.of_members)
        label = join(layout->arena, label, trace->member_name);
    if (label)
        return label;
    return shows_input ? run->input->label : run->label;
}

static bool look_alike(const struct curve *first, const struct curve *second)
{
    return first->label && second->label && first->stroke == second->stroke &&
           strcmp(first->label, second->label) == 0;
}

/* Lines with the same label share a colour and one entry in the legend. */
static void add_line(struct layout *layout, struct curve line, const char *column_name)
{
    const struct curve *twin = layout->curves;
    const struct curve *end = layout->curves + layout->count;
    while (twin < end && !look_alike(twin, &line))
        twin++;
    if (twin < end) {
        line.colour = twin->colour;
        line.label = NULL;
    } else if (!is_reference(line.stroke)) {
        line.colour = layout->colour_count++;
    }
    layout->curves[layout->count++] = line;
    layout->columns[layout->count] = (struct column){column_name, line.y};
}

static void add_selection(struct layout *layout, const struct study_curve *curve,
                          const struct selection *selection)
{
    for (size_t i = 0; i < selection->count; i++) {
        const struct trace *trace = selection->traces[i];
        const char *member = trace->member_name;
        struct curve line = {
            .label = label_of(layout, curve, selection, trace),
            .x = layout->times_s,
            .y = resample(layout, selection->run, trace),
            .count = layout->row_count,
            .stroke = curve->style,
            .law = selection->run->scenario->control.law_name,
        };
        layout->has_linearised_optimum |=
            curve->signal->read_optimum && run_has_linearised_optimum(selection->run);
        add_line(layout, line,
                 arena_printf(layout->arena, "%s.%s%s%s", selection->run->name, curve->signal->name,
                              member ? "." : "", member ? member : ""));
    }
}

static void mark_events(struct chart *chart, const struct scenario *scenario, struct arena *arena)
{
    double *marks = ARENA_NEW(arena, double, scenario->event_count);
    size_t count = 0;
    for (size_t i = 0; i < scenario->event_count; i++)
        if (scenario->events[i].at_s > 0 &&
            (count == 0 || marks[count - 1] != scenario->events[i].at_s))
            marks[count++] = scenario->events[i].at_s;
    chart->marks = marks;
    chart->mark_count = count;
}

static const double *if_given(const double *number)
{
    return isnan(*number) ? NULL : number;
}

static struct drawing lay_out_signals(const struct figure *figure, struct arena *arena)
{
    struct layout layout = {arena, .variety = variety_of(figure)};
    lay_out_times(&layout, figure);
    for (size_t i = 0; i < figure->curve_count; i++)
        for (size_t j = 0; j < figure->curves[i].runs.count; j++)
            add_selection(&layout, &figure->curves[i], &figure->curves[i].selections[j]);

    struct chart chart = {
        .x = {"Time (s)"},
        .y = {figure->curves[0].signal->axis_label},
        .curves = layout.curves,
        .curve_count = layout.count,
        .notes = {layout.has_linearised_optimum ? LINEARISED_NOTE : NULL},
    };
    mark_events(&chart, figure->curves[0].selections[0].run->scenario, arena);
    return (struct drawing){chart, {layout.columns, layout.count + 1, layout.row_count}};
}

struct drawing figure_lay_out(const struct figure *figure, struct arena *arena)
{
    struct drawing drawing =
        figure->against ? points_lay_out(figure, arena) : lay_out_signals(figure, arena);
    struct chart *chart = &drawing.chart;
    chart->x = (struct axis){figure->x_label ? figure->x_label : chart->x.label,
                             .logarithmic = figure->x_logarithmic};
    chart->y =
        (struct axis){figure->y_label ? figure->y_label : chart->y.label, if_given(&figure->y_min),
                      if_given(&figure->y_max), figure->logarithmic};
    return drawing;
}
