/*
 * A ZeroMQ socket in a libuv loop. Its descriptor is edge-triggered, and any operation on the
 * socket can swallow an edge, so the watcher goes by ZMQ_EVENTS.
 */
#pragma once

#include <uv.h>

struct watcher {
    uv_poll_t poll;
    uv_idle_t again;
    void *socket;
    void (*on_readable)(void *data); /* takes at least one message */
    void *data;
};

void watcher_start(struct watcher *watcher, uv_loop_t *loop, void *socket,
                   void (*on_readable)(void *data), void *data);
void watcher_stop(struct watcher *watcher);

/* Call it after using the socket outside `on_readable`. Does nothing to a stopped watcher. */
void watcher_recheck(struct watcher *watcher);
