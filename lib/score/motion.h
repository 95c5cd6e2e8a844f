/* Had a run come to rest when it ended? If not, its final numbers are only a snapshot. */
#pragma once

#include "lib/score/history.h"
#include "lib/score/score.h"

/* The order of the signals in a score's history. */
enum {
    FREQUENCY_SIGNAL,
    LINE_SIGNAL,
    FIRST_UNIT_SIGNAL
};

/* Adds a warning if it had not. The summary must have its outcome and its settling times. */
void warn_of_motion(struct summary *summary, const struct history *history, double tolerance_mw);
