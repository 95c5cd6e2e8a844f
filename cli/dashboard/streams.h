/*
 * The clients of the event stream. Nothing is queued for a client: when it has taken all of one
 * message, it is sent whatever is on the display then. So a slow one skips frames, at no cost.
 */
#pragma once

#include "cli/dashboard/display.h"
#include "cli/dashboard/http.h"

enum {
    STREAMS_MAX = 64
};

struct streams {
    struct http *http;
    const struct display *display;
    size_t count;
    uint64_t skipped_frames; /* over all clients */

    /* Private. */
    struct stream *members[STREAMS_MAX];
    uint64_t beat;
};

/* Answers the request with a stream, or refuses it if there are too many. */
void streams_open(struct streams *streams, struct exchange *exchange);

/* Call it when the display has changed, and before stopping the server. */
void streams_wake(struct streams *streams);

/* Sends everyone the status, which also shows them that their connection is alive. */
void streams_beat(struct streams *streams);
