/*
 * The stream to the `ofcnet run` that started this gridsim. Each line is a word and a JSON object:
 *
 *     ready {"port": 5560}     sample {...}     frame {...}     end {...}
 *
 * It is private to the two programs. In real time, a launcher that stops reading loses lines and
 * never holds up a tick.
 */
#pragma once

#include <uv.h>

#include "gridsim/world/trace.h"

struct feed {
    int descriptor; /* -1 if there is no launcher; every function then does nothing */
    bool may_block;
    int64_t lost_lines;

    /* Private. */
    struct buffer lines;
    size_t sent_length; /* of `lines`, from their start */
    uv_poll_t room;     /* watches the descriptor while it has no room for the rest */
};

/* Call this first. Close the loop before the feed is released. */
void feed_ready(struct feed *feed, uv_loop_t *loop, int port);
void feed_release(struct feed *feed);

void feed_sample(struct feed *feed, const struct world *world);

/* A frame that reports events or a failure is news, and is the last to be dropped. */
void feed_frame(struct feed *feed, const struct buffer *frame, bool is_news);

/* Waits until all has been taken. */
void feed_end(struct feed *feed, struct world *world, const struct ending *ending);
