/* Follows a run through its telemetry frames: the state of the grid, and the optimum for it. */
#pragma once

#include "common/base/buffer.h"
#include "lib/optimum/reference.h"
#include "lib/recording/digest.h"

struct live_status {
    struct arena arena;
    const struct scenario *scenario;
    struct digest digest;
    struct grid_state *state; /* the digest's */
    struct reference reference;
};

void live_status_init(struct live_status *status, const struct scenario *scenario);
void live_status_release(struct live_status *status);

/* Solves for the optimum as often as a small share of a core allows. False for a foreign frame. */
bool live_status_update(struct live_status *status, struct slice frame);

/* One line: the time, the frequency, the cost against the optimum, and the limited flows. */
void live_status_describe(const struct live_status *status, struct buffer *line);
