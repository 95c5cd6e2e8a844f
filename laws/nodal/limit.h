/*
 * The price of a line's limits, at one of its ends: a PI controller on the measured flow.
 *
 * Its gain is tuned for one limit, on a grid in which every unit can move. Units at their own
 * limits make the flow answer less, and other limited lines can make it answer more. So the gain
 * adapts: it rises while the error stands still, and falls when the flow overshoots. Each fall
 * makes later rises smaller, and at rest all of this is forgotten.
 */
#pragma once

#include "ofcnet/law.h"

/* A stretch of time in which the error has kept its sign. */
struct swing {
    double ticks;
    double peak_mw; /* with that sign */
};

struct limit {
    double integral; /* above zero for max_mw, and below for min_mw */
    double boost;    /* the factor on the tuned gain */
    double growth;   /* of `boost`, for each window in which the error stands still */
    struct swing swing;
    double last_peak_mw; /* the size of the swing before */
    double window_ticks;
    double window_error_mw; /* when the window began */
};

/* Starts from this price, at the tuned gain. */
void limit_start(struct limit *limit, struct ofcnet_line *line, double integral);

/* Sets the line's sigmas. `ticks` is the loop's time constant, roughly. */
void limit_step(struct limit *limit, struct ofcnet_bus *bus, struct ofcnet_line *line,
                double ticks);
