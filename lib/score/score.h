/* Judges a run from its trace. `sim` and `run` share it, so they cannot disagree. */
#pragma once

#include "gridsim/world/trace.h"
#include "lib/optimum/optimum.h"

enum outcome {
    OUTCOME_RESTORED,
    OUTCOME_NOT_RESTORED,
    OUTCOME_DIVERGED,
};

extern const char *const outcome_names[];

/* Seconds from the last event; NaN for never. */
struct settling {
    double frequency_s;
    double dispatch_s;
    double lines_s;
};

struct summary {
    const struct scenario *scenario;
    const struct grid_state *state; /* at the end */
    const struct optimum *optimum;
    struct ending ending;
    enum outcome outcome;
    double frequency_error_hz;
    double peak_frequency_error_hz; /* over the whole run */
    double rms_frequency_error_hz;
    double cost;
    double dispatch_error_mw; /* summed over the units; NaN without an optimum */
    struct settling settling;
    bool are_limits_held;     /* by every limited line, at the end */
    struct warnings warnings; /* the ending's, and the score's own */
};

struct score;

struct score *score_create(const struct scenario *scenario);
void score_destroy(struct score *score);

/* Give it every tick, in order. */
void score_add(struct score *score, const struct sample *sample);

/* The result borrows `state`, and lives as long as the score. */
const struct summary *score_finish(struct score *score, const struct grid_state *state,
                                   const struct ending *ending);
