/*
 * Keeps the display up to date with a running gridsim, through its silences and restarts. Whatever
 * could take long (a look-up, a question, the optimum) runs on libuv's threads.
 */
#pragma once

#include "cli/dashboard/streams.h"
#include "cli/live/client.h"
#include "common/net/watcher.h"

/* One piece of work on another thread, which owns the members named beside it while it is busy. */
struct errand {
    uv_work_t work;
    bool is_busy;
    struct error error;
};

struct live {
    const struct client *client;
    struct display *display;
    struct streams *streams;

    /* Private. */
    uv_loop_t *loop;
    void *telemetry;
    struct endpoint endpoint; /* empty while it is not connected */
    struct watcher watcher;
    uv_timer_t timer;
    uint64_t heard_ms;
    uint64_t frame_gap_ms;
    uint64_t connected_ms;
    uint64_t chosen_ms;
    double run;
    double tick;

    struct errand lookup; /* `host`, `is_found` */
    struct in_addr host;
    bool is_found;

    struct errand fetch; /* `fetched` */
    struct run_view *fetched;
    struct buffer held_frame;

    struct errand solve; /* the unpublished half of `solving`'s reference */
    struct run_view *solving;
};

/* Set the public members first. */
void live_start(struct live *live, uv_loop_t *loop);

/* Close the loop first. */
void live_release(struct live *live);
