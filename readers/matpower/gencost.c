#include "readers/matpower/gencost.h"

enum {
    MODEL,
    STARTUP,
    SHUTDOWN,
    NCOST,
    COST
};
enum {
    PIECEWISE_LINEAR = 1,
    POLYNOMIAL
};

/* A rise in price this small is the rounding of a straight line's points. */
#define SMALLEST_RISE 1e-6

struct segment {
    double middle_mw;
    double price;
};

/* `point` is one (MW, cost) pair, and the next follows it. */
static struct segment segment_from(const double *point)
{
    return (struct segment){(point[0] + point[2]) / 2,
                            (point[3] - point[1]) / (point[2] - point[0])};
}

/* The quadratic that has the first and last segments' prices at their middles. */
static bool fit_quadratic(const double *points, size_t count, struct ofcnet_cost *cost,
                          struct error *error)
{
    if (count < 2)
        return fail(error, "a piecewise-linear cost needs at least two points");
    for (size_t i = 1; i < count; i++)
        if (points[2 * i] <= points[2 * i - 2])
            return fail(error, "the outputs of a piecewise-linear cost must increase");

    struct segment first = segment_from(points);
    struct segment last = segment_from(points + 2 * (count - 2));
    double rise = last.price - first.price;
    double curvature =
        rise > SMALLEST_RISE * fabs(last.price) ? rise / (last.middle_mw - first.middle_mw) : 0;
    *cost = (struct ofcnet_cost){3, {0, first.price - curvature * first.middle_mw, curvature / 2}};
    return true;
}

bool gencost_read(const struct matrix *table, size_t row, struct case_generator *generator,
                  struct error *error)
{
    if (table->columns < COST)
        return fail(error, "needs at least %d columns", COST);
    const double *cells = table->cells + row * table->columns;
    if (cells[MODEL] != PIECEWISE_LINEAR && cells[MODEL] != POLYNOMIAL)
        return fail(error, "the cost model must be 1 or 2, not %.10g", cells[MODEL]);

    generator->cost_was_piecewise = cells[MODEL] == PIECEWISE_LINEAR;
    double needed = cells[NCOST] * (generator->cost_was_piecewise ? 2 : 1);
    if (cells[NCOST] != floor(cells[NCOST]) || needed < 0 ||
        needed > (double)(table->columns - COST))
        return fail(error, "n is %.10g, but %zu numbers follow it", cells[NCOST],
                    table->columns - COST);
    for (size_t i = 0; i < (size_t)needed; i++)
        if (!isfinite(cells[COST + i]))
            return fail(error, "column %zu is not a finite number", COST + i + 1);

    size_t count = (size_t)cells[NCOST];
    if (generator->cost_was_piecewise)
        return fit_quadratic(cells + COST, count, &generator->cost, error);
    if (count > OFCNET_MAX_COST_TERMS)
        return fail(error, "more than the limit of %d terms", OFCNET_MAX_COST_TERMS);
    generator->cost.term_count = (int)count;
    for (size_t i = 0; i < count; i++)
        generator->cost.terms[i] = cells[COST + count - 1 - i];
    return true;
}
