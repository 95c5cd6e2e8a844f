#include "cli/study/points.h"

#include <string.h>

#include "cli/batch/reading.h"
#include "cli/study/measure.h"

/* The least x of the curve's runs that is above `floor`; INFINITY if there is none. */
static double next_x(const struct study_curve *curve, double floor)
{
    double next = INFINITY;
    for (size_t i = 0; i < curve->runs.count; i++)
        if (curve->x[i] > floor)
            next = fmin(next, curve->x[i]);
    return next;
}

static struct spread spread_at(const struct study_curve *curve, double x)
{
    double values[STUDY_MAX_ITEMS];
    size_t count = 0;
    for (size_t i = 0; i < curve->runs.count; i++)
        if (curve->x[i] == x)
            values[count++] = given_or(binding_show(&curve->bindings[i]).number, INFINITY);
    return spread_of(values, count);
}

/* NULL unless all of the curve's runs have the same law. */
static const char *law_of(const struct study_curve *curve)
{
    const char *law = curve->selections[0].run->scenario->control.law_name;
    for (size_t i = 1; i < curve->runs.count; i++)
        if (strcmp(curve->selections[i].run->scenario->control.law_name, law) != 0)
            return NULL;
    return law;
}

static const char *label_of(const struct study_curve *curve)
{
    return curve->label ? curve->label : curve->selections[0].run->label;
}

/* Runs with the same x, such as several seeds, make one point and a band. */
static struct curve line_of(const struct study_curve *curve, size_t colour, struct arena *arena)
{
    double *x = ARENA_NEW(arena, double, curve->runs.count);
    double *y = ARENA_NEW(arena, double, curve->runs.count);
    double *low = ARENA_NEW(arena, double, curve->runs.count);
    double *high = ARENA_NEW(arena, double, curve->runs.count);
    size_t count = 0;
    double at = next_x(curve, -INFINITY);
    while (isfinite(at)) {
        struct spread spread = spread_at(curve, at);
        x[count] = at;
        y[count] = spread.median;
        low[count] = spread.low;
        high[count++] = spread.high;
        at = next_x(curve, at);
    }
    return (struct curve){label_of(curve),
                          x,
                          y,
                          count,
                          colour,
                          curve->style,
                          law_of(curve),
                          .has_points = true,
                          .low = count < curve->runs.count ? low : NULL,
                          .high = high};
}

static bool shows_linearised_optimum(const struct study_curve *curve)
{
    for (size_t i = 0; i < curve->runs.count; i++) {
        for (size_t term = 0; term < TERM_COUNT; term++) {
            const struct run *run = curve->bindings[i].terms[term].run;
            if (run && run_has_linearised_optimum(run) &&
                key_needs_optimum(quantity_key(&curve->measure.terms[term])))
                return true;
        }
    }
    return false;
}

/* A row for each run of each curve. */
static struct table table_of(const struct figure *figure, const char *value_name,
                             struct arena *arena)
{
    size_t room = figure->curve_count * STUDY_MAX_ITEMS;
    const char **labels = ARENA_NEW(arena, const char *, room);
    const char **runs = ARENA_NEW(arena, const char *, room);
    const char **texts = ARENA_NEW(arena, const char *, room);
    double *x = ARENA_NEW(arena, double, room);
    double *y = ARENA_NEW(arena, double, room);
    size_t row = 0;
    for (size_t i = 0; i < figure->curve_count; i++) {
        const struct study_curve *curve = &figure->curves[i];
        for (size_t j = 0; j < curve->runs.count; j++, row++) {
            struct measured measured = binding_show(&curve->bindings[j]);
            labels[row] = label_of(curve);
            runs[row] = curve->runs.at[j];
            x[row] = curve->x[j];
            y[row] = measured.number;
            texts[row] = measured.text;
        }
    }
    const struct column columns[] = {{"curve", .texts = labels},
                                     {"run", .texts = runs},
                                     {figure->against, x},
                                     {value_name, y, texts}};
    struct column *kept = ARENA_NEW(arena, struct column, COUNT_OF(columns));
    memcpy(kept, columns, sizeof columns);
    return (struct table){kept, COUNT_OF(columns), row};
}

struct drawing points_lay_out(const struct figure *figure, struct arena *arena)
{
    const char *key = quantity_key(&figure->curves[0].measure.terms[TERM_VALUE]);
    struct curve *lines = ARENA_NEW(arena, struct curve, figure->curve_count);
    struct chart chart = {{figure->against}, {key}, lines, figure->curve_count};
    for (size_t i = 0; i < figure->curve_count; i++) {
        lines[i] = line_of(&figure->curves[i], i, arena);
        if (lines[i].low)
            chart.notes[0] = "A point is the median of its runs, and the band spans them all.";
        if (shows_linearised_optimum(&figure->curves[i]))
            chart.notes[1] = LINEARISED_NOTE;
    }
    return (struct drawing){chart,
                            table_of(figure, figure->y_label ? figure->y_label : key, arena)};
}
