/* Follows a run through its telemetry frames: the state of the grid, and the optimum for it. */
#pragma once

#include "cli/score/optimum.h"
#include "common/base/buffer.h"

struct gauge {
    struct arena arena;
    const struct scenario *scenario;
    struct grid_state *state;
    struct optimum *optimum;
    double fingerprint; /* of the problem that was last solved */
    uint64_t solved_ns;
    uint64_t solve_cost_ns;
};

void gauge_init(struct gauge *gauge, const struct scenario *scenario);
void gauge_release(struct gauge *gauge);

/* Solves for the optimum as often as a small share of a core allows. False for a foreign frame. */
bool gauge_update(struct gauge *gauge, const cJSON *frame);

/* One line: the time, the frequency, the cost against the optimum, and the limited flows. */
void gauge_describe(const struct gauge *gauge, struct buffer *line);
