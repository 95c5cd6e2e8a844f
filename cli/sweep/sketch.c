#include "cli/sweep/sketch.h"

#include "cli/batch/reading.h"
#include "cli/render/chart.h"
#include "cli/render/heat_map.h"
#include "cli/sweep/labels.h"

enum {
    LEAST_LABEL_DIGITS = 3,
    MOST_LABEL_DIGITS = 7
};

/* Values further apart than this factor get a logarithmic axis. */
#define LOGARITHMIC_RATIO 100

/* One figure being put together. */
struct sketch {
    const struct plan *plan;
    const struct cells *cells;
    const char *metric;
    const struct medians *medians;
    struct plane plane;
    size_t first_cell;
    struct arena arena;
};

static size_t cell_at(const struct sketch *sketch, size_t x, size_t y)
{
    return sketch->first_cell + x * sketch->plane.x->stride + y * sketch->plane.y->stride;
}

/* The least and the greatest of the values that the figure shows. Its median is not used. */
static struct spread range_of(const struct sketch *sketch, const double *values)
{
    struct spread range = {.low = INFINITY, .high = -INFINITY};
    for (size_t i = 0; i < sketch->plane.x->count * sketch->plane.y->count; i++) {
        size_t x_count = sketch->plane.x->count;
        double value = values[cell_at(sketch, i % x_count, i / x_count)];
        if (isfinite(value))
            range = (struct spread){fmin(range.low, value), .high = fmax(range.high, value)};
    }
    return range;
}

/* `text`, followed by the values of the keys that do not span the figure. */
static const char *with_layer(struct sketch *sketch, const char *text)
{
    const struct plan *plan = sketch->plan;
    for (const struct sweep_axis *axis = plan->axes; axis < plan->axes + plan->axis_count; axis++)
        if (axis != sketch->plane.x && axis != sketch->plane.y)
            text = arena_printf(&sketch->arena, "%s; %s: %s", text, label_of_key(plan, axis->key),
                                label_of_value(plan, axis, axis_index(axis, sketch->first_cell)));
    return text;
}

static struct heat_axis heat_axis_of(struct sketch *sketch, const struct sweep_axis *axis)
{
    const char **values = ARENA_NEW(&sketch->arena, const char *, axis->count);
    for (size_t i = 0; i < axis->count; i++)
        values[i] = label_of_value(sketch->plan, axis, i);
    return (struct heat_axis){label_of_key(sketch->plan, axis->key), values, axis->count};
}

static struct heat_cell heat_cell_of(struct sketch *sketch, size_t cell, int digits)
{
    struct arena *arena = &sketch->arena;
    size_t missing_count = sketch->medians->missing_counts[cell];
    size_t warned_count = (size_t)sketch->cells->warned_counts[cell];
    size_t seed_count = (size_t)sketch->plan->seed_count;
    struct heat_cell heat = {sketch->medians->values[cell], sketch->medians->reasons[cell]};
    if (!heat.text)
        heat.text = arena_printf(arena, "%s", short_number(heat.value, digits).text);
    if (missing_count > 0 && missing_count < seed_count)
        heat.note = arena_printf(arena, "none in %zu/%zu", missing_count, seed_count);
    else if (warned_count > 0)
        heat.note = arena_printf(arena, "warned %zu/%zu", warned_count, seed_count);
    return heat;
}

/* Cells of very different colours must not read alike. */
static int label_digits(struct spread range, double resolution)
{
    if (!heat_values_differ(range.low, range.high, resolution))
        return LEAST_LABEL_DIGITS;
    double size = fmax(fabs(range.low), fabs(range.high));
    double digits = 2 + ceil(log10(size / (range.high - range.low)));
    return (int)clamp(digits, LEAST_LABEL_DIGITS, MOST_LABEL_DIGITS);
}

static bool draw_heat_map(struct sketch *sketch, struct buffer *svg, struct error *error)
{
    int seed_count = sketch->plan->seed_count;
    struct heat_map map = {
        .title = label_of_key(sketch->plan, sketch->metric),
        .subtitle = with_layer(
            sketch, seed_count > 1 ? arena_printf(&sketch->arena, "median of %d seeds", seed_count)
                                   : "one seed"),
        .x = heat_axis_of(sketch, sketch->plane.x),
        .y = heat_axis_of(sketch, sketch->plane.y),
        .resolution = key_resolution(sketch->metric),
        .note = sketch->medians->is_linearised ? LINEARISED_NOTE : NULL,
    };
    int digits = label_digits(range_of(sketch, sketch->medians->values), map.resolution);
    struct heat_cell *heat = ARENA_NEW(&sketch->arena, struct heat_cell, map.x.count * map.y.count);
    for (size_t i = 0; i < map.x.count * map.y.count; i++)
        heat[i] = heat_cell_of(sketch, cell_at(sketch, i % map.x.count, i / map.x.count), digits);
    map.cells = heat;
    return heat_map_draw(&map, svg, error);
}

/* The values of one curve, in the order of rising x. */
static const double *along_x(struct sketch *sketch, const double *by_cell, const size_t *ranks,
                             size_t y)
{
    double *values = ARENA_NEW(&sketch->arena, double, sketch->plane.x->count);
    for (size_t x = 0; x < sketch->plane.x->count; x++)
        values[ranks[x]] = by_cell[cell_at(sketch, x, y)];
    return values;
}

static struct curve *curves_of(struct sketch *sketch)
{
    const struct sweep_axis *x = sketch->plane.x;
    const struct sweep_axis *y = sketch->plane.y;
    size_t *ranks = ARENA_NEW(&sketch->arena, size_t, x->count);
    double *rising = ARENA_NEW(&sketch->arena, double, x->count);
    for (size_t i = 0; i < x->count; i++) {
        for (size_t j = 0; j < x->count; j++)
            ranks[i] += x->numbers[j] < x->numbers[i];
        rising[ranks[i]] = x->numbers[i];
    }
    bool has_band = sketch->plan->seed_count > 1;
    struct curve *curves = ARENA_NEW(&sketch->arena, struct curve, y->count);
    for (size_t i = 0; i < y->count; i++)
        curves[i] = (struct curve){
            .label = y == &no_axis ? NULL : label_of_value(sketch->plan, y, i),
            .x = rising,
            .y = along_x(sketch, sketch->medians->values, ranks, i),
            .count = x->count,
            .colour = i,
            .law = sketch->plan->laws[cell_at(sketch, 0, i)],
            .has_points = true,
            .low = has_band ? along_x(sketch, sketch->medians->lows, ranks, i) : NULL,
            .high = along_x(sketch, sketch->medians->highs, ranks, i),
        };
    return curves;
}

static bool spans_decades(double low, double high)
{
    return low > 0 && high >= LOGARITHMIC_RATIO * low;
}

static const char *warned_note(struct sketch *sketch)
{
    return range_of(sketch, sketch->cells->warned_counts).high > 0
               ? "Some of these runs have warnings, which the report gives."
               : NULL;
}

static bool draw_curves(struct sketch *sketch, struct buffer *svg, struct error *error)
{
    const struct plan *plan = sketch->plan;
    const struct curve *curves = curves_of(sketch);
    const char *seeds =
        plan->seed_count > 1
            ? arena_printf(&sketch->arena, "Median and range of %d seeds", plan->seed_count)
            : "One seed";
    struct chart chart = {
        .x = {label_of_key(plan, sketch->plane.x->key),
              .logarithmic = spans_decades(curves->x[0], curves->x[curves->count - 1])},
        .y = {label_of_key(plan, sketch->metric),
              .logarithmic = spans_decades(range_of(sketch, sketch->medians->lows).low,
                                           range_of(sketch, sketch->medians->highs).high)},
        .curves = curves,
        .curve_count = sketch->plane.y->count,
        .notes = {arena_printf(&sketch->arena, "%s.", with_layer(sketch, seeds)),
                  sketch->medians->is_linearised ? LINEARISED_NOTE : NULL, warned_note(sketch)},
        .legend_title =
            sketch->plane.y == &no_axis ? NULL : label_of_key(plan, sketch->plane.y->key),
    };
    return chart_draw(&chart, svg, error);
}

bool sweep_figure_draw(const struct sweep_figure *figure, const struct plan *plan,
                       const struct cells *cells, struct buffer *svg, struct error *error)
{
    struct sketch sketch = {plan,
                            cells,
                            plan->metrics.words[figure->metric],
                            &cells->of_metric[figure->metric],
                            figure->plane,
                            figure->first_cell};
    bool is_drawn = figure->kind == FIGURE_CURVES ? draw_curves(&sketch, svg, error)
                                                  : draw_heat_map(&sketch, svg, error);
    arena_release(&sketch.arena);
    return is_drawn;
}
