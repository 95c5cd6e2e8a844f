/*
 * The central optimum that a run's frames are shown against. A solve costs far more than a frame,
 * so the reference knows when the problem has changed enough to need one.
 */
#pragma once

#include "lib/optimum/optimum.h"

struct reference {
    const struct scenario *scenario;
    struct optimum *optimum; /* the latest that was published */
    struct buffer json;      /* the same, for a frame's "optimum" */

    /* Private. */
    struct grid_state *posed;
    struct optimum *draft;
    bool is_posed;
};

void reference_init(struct reference *reference, struct arena *arena,
                    const struct scenario *scenario);
void reference_release(struct reference *reference);

/* Would this state have another optimum than the one last posed? */
bool reference_is_stale(const struct reference *reference, const struct grid_state *state);

/* Three steps in order. The second may run on another thread, while `optimum` is being read. */
void reference_pose(struct reference *reference, const cJSON *frame);
void reference_solve(struct reference *reference);
void reference_publish(struct reference *reference);
