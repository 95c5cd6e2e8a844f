/* What the dashboard has to show just now. One source writes it, and every client reads it. */
#pragma once

#include "cli/record/recording.h"

struct board {
    struct scene *scene;         /* NULL until gridsim has been heard from */
    struct recording *recording; /* NULL if it is live */
    struct buffer outline;       /* JSON: what does not change during the run */
    struct buffer frame;         /* JSON: the latest, with its "optimum"; may be empty */
    bool is_current;             /* frames are coming, or it is a recording */
    struct error trouble;        /* otherwise, why not */

    /* These count changes, so that a client can tell what it has missed. */
    uint64_t scene_serial;
    uint64_t frame_serial;
};

/* The board only borrows the scene. Set `recording` first. */
void board_show_scene(struct board *board, struct scene *scene);
void board_show_frame(struct board *board, const char *frame, size_t length);
void board_release(struct board *board);
