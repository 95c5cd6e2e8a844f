/* The terminal view of `ofcnet watch`, drawn into a buffer. */
#pragma once

#include "cli/live/status.h"

enum {
    SCREEN_TREND_LENGTH = 600,
    SCREEN_EVENT_COUNT = 5,
    SCREEN_EVENT_SIZE = 160
};

struct screen {
    struct buffer text;
    int columns;
    int rows_left;
    bool has_colour;

    double trend_hz[SCREEN_TREND_LENGTH]; /* the frequency error, oldest first */
    size_t trend_count;
    char events[SCREEN_EVENT_COUNT][SCREEN_EVENT_SIZE]; /* newest first */
};

/* Give it every frame, drawn or not. */
void screen_note(struct screen *screen, const cJSON *frame);

/* Replaces `text` with what repaints a terminal of this size. */
void screen_draw(struct screen *screen, const struct live_status *status, const cJSON *frame,
                 int columns, int rows);
