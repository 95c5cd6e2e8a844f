/* A unit's control cost: a convex polynomial in the change of its setpoint, in MW. */
#pragma once

#include <stdbool.h>

#include "common/json/schema.h"

enum {
    COST_MAX_TERMS = 9
};

struct cost {
    int term_count;
    double terms[COST_MAX_TERMS]; /* terms[n] multiplies the n-th power */
};

/* In JSON, a number C means C x^2, and a list gives the terms from the constant upwards. */
extern const struct codec cost_codec;

struct cost_point {
    double value;
    double slope;
    double curvature;
};

/* Horner's rule for the value and both derivatives. */
static inline struct cost_point cost_at(const struct cost *cost, double change_mw)
{
    struct cost_point point = {0};
    for (int n = cost->term_count - 1; n >= 0; n--) {
        point.curvature = point.curvature * change_mw + 2 * point.slope;
        point.slope = point.slope * change_mw + point.value;
        point.value = point.value * change_mw + cost->terms[n];
    }
    return point;
}

/* Checks that the cost is convex over the range (sampled, above a cubic), and of workable size. */
bool cost_check(const struct cost *cost, double min_mw, double max_mw, struct error *error);
