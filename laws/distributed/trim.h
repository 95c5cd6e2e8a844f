/*
 * The virtual flow is a DC flow, and a real line carries a little more or less. The trim learns
 * that difference, so that a limit holds for the measured flow.
 *
 * The two flows also differ during every transient, and a low-pass filter would remember that long
 * after. So the trim moves only by the part of the gap that has lasted for a whole window.
 */
#pragma once

struct trim {
    double mw; /* to add to the virtual flow */
    double smooth_gap_mw;
    double lowest_gap_mw; /* in the present window */
    double highest_gap_mw;
    double age_s;
};

/* `gap_mw` is the measured flow minus the virtual one. A window of 0 leaves the trim alone. */
void trim_update(struct trim *trim, double gap_mw, double tick_s, double window_s);
