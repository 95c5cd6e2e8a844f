/* What the dashboard has to show just now. One source writes it, and every client reads it. */
#pragma once

#include "lib/recording/recording.h"

struct display {
    struct run_view *view;       /* NULL until gridsim has been heard from */
    struct recording *recording; /* NULL if it is live */
    struct buffer outline;       /* JSON: the grid, and the columns of the charts */
    struct buffer frame;         /* JSON: the latest, with its "optimum"; may be empty */
    bool is_current;             /* frames are coming, or it is a recording */
    struct error trouble;        /* otherwise, why not */

    /* These count changes, so that a client can tell what it has missed. */
    uint64_t view_serial;
    uint64_t outline_serial;
    uint64_t frame_serial;
};

/* The display only borrows the view. Set `recording` first. */
void display_show_run(struct display *display, struct run_view *view);

/* Call it when the timeline has chosen other units. */
void display_update_outline(struct display *display);

void display_show_frame(struct display *display, const char *frame, size_t length);
void display_release(struct display *display);
