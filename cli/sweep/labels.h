/* What a sweep's figures call its keys and values: what --label says, or else a default. */
#pragma once

#include "cli/sweep/plan.h"

/* Fails on a --label that names no metric, varied key or value of the sweep. */
bool labels_check(const struct plan *plan, struct error *error);

/* Of a varied key, or of a metric. */
const char *label_of_key(const struct plan *plan, const char *key);

const char *label_of_value(const struct plan *plan, const struct sweep_axis *axis, size_t index);
