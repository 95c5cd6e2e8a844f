/* Numbers from finished runs, and the verdicts of checks on them. */
#pragma once

#include "cli/study/study.h"

struct measured {
    double number;    /* NaN if there is none */
    const char *text; /* NULL if there is a number; else the value, or why there is none */
};

extern const char *const verdict_names[VERDICT_COUNT];

struct measured binding_read(const struct binding *binding);
enum verdict check_verdict(const struct check *check);

/* False for a signal that the run's plant does not model. */
bool run_has_signal(const struct run *run, const struct signal *signal);

/* Did it diverge or fail, where the study does not allow for that? */
bool run_went_wrong(const struct run *run);
