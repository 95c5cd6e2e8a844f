/*
 * The central optimum that a run is shown against as it goes. A solve costs far more than a tick,
 * so this holds the one rule for when to solve again: when the problem has changed, and the wait
 * since the last solve is over. The wait is zero after an event and doubles with each solve, within
 * the caller's bounds.
 */
#pragma once

#include "lib/optimum/optimum.h"

struct reference {
    const struct scenario *scenario;
    struct optimum *optimum; /* the latest that was published */
    struct buffer json;      /* the same, for a frame's "optimum" */
    double event_s;          /* the time of the latest event, which the caller keeps up to date */

    /* Private. */
    struct grid_state *posed;
    struct optimum *draft;
    double solve_cpu_s;
    bool is_posed;
};

/* Bounds on the wait between solves, in the run's own time. */
struct pace {
    double shortest_s;
    double longest_s;
};

void reference_init(struct reference *reference, struct arena *arena,
                    const struct scenario *scenario);
void reference_release(struct reference *reference);

/* Would this state have another optimum than the one last posed? */
bool reference_is_stale(const struct reference *reference, const struct grid_state *state);

bool reference_is_due(const struct reference *reference, const struct grid_state *state,
                      struct pace pace);

/* The pace for following a run in real time, on a small share of a core. */
struct pace reference_live_pace(const struct reference *reference);

/* Takes `event_s` from a telemetry frame, if that reports any event. */
void reference_note_events(struct reference *reference, const cJSON *frame);

/* The largest size of a bus's price in the published optimum. NaN if there is no optimum. */
double reference_largest_price(const struct reference *reference);

/* Solves for this state at once. */
void reference_update(struct reference *reference, const struct grid_state *state);

/* The same in three steps. The second may run on another thread, while `optimum` is being read. */
void reference_pose(struct reference *reference, const struct grid_state *state);
void reference_solve(struct reference *reference);
void reference_publish(struct reference *reference);
