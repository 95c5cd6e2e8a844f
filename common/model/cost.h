/* Reads and checks a unit's control cost. law.h has the polynomial itself. */
#pragma once

#include <stdbool.h>

#include "common/json/schema.h"
#include "ofcnet/law.h"

/* In JSON, a number C means C x^2, and a list gives the terms from the constant upwards. */
extern const struct codec cost_codec;

/* Checks that the cost is convex over the range (sampled, above a cubic), and of workable size. */
bool cost_check(const struct ofcnet_cost *cost, double min_mw, double max_mw, struct error *error);
