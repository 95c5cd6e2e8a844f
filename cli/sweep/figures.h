/*
 * A sweep's figures. Two of the varied keys span a figure, and each combination of the others is a
 * layer, which has a figure of its own.
 */
#pragma once

#include "cli/sweep/plan.h"

enum figure_kind {
    FIGURE_CURVES,
    FIGURE_HEAT_MAP,
    FIGURE_KIND_COUNT,
};

/* The keys that span a figure. In a chart, each value of `y` has a curve. */
struct plane {
    const struct sweep_axis *x;
    const struct sweep_axis *y;
};

/* Stands in for a key that is not varied. */
extern const struct sweep_axis no_axis;

struct sweep_figure {
    enum figure_kind kind;
    size_t metric;
    struct plane plane;
    size_t first_cell; /* of its layer */
    const char *file_name;
};

struct figure_list {
    struct sweep_figure *at;
    size_t count;
    bool is_cut_short; /* there were too many layers or curves */
};

/* No two have the same file name. The list lives in `arena`. */
struct figure_list figures_list(const struct plan *plan, struct arena *arena);
