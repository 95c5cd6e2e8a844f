/* Numbers from finished runs, and the verdicts of checks on them. */
#pragma once

#include "cli/study/study.h"

struct measured {
    double number;     /* NaN if there is none */
    const char *text;  /* NULL if there is a number; else the value, or why there is none */
    bool is_round_off; /* the number says no more than 0 does */
};

extern const char *const verdict_names[VERDICT_COUNT];

struct measured binding_read(const struct binding *binding);

/* The same for a table or a figure, in which round-off is 0. */
struct measured binding_show(const struct binding *binding);

/* False if a plant does not model one of its signals. */
bool binding_is_modelled(const struct binding *binding);

enum verdict check_verdict(const struct check *check);

/* False for a signal that the run's plant does not model. */
bool run_has_signal(const struct run *run, const struct signal *signal);

bool run_has_linearised_optimum(const struct run *run);

/* Did it diverge or fail, where the study does not allow for that? */
bool run_went_wrong(const struct run *run);
