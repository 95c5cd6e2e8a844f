#include "common/net/watcher.h"

#include "common/net/socket.h"

/* After this many rounds the loop gets a turn, so that a flood cannot starve the tick. */
enum {
    ROUNDS_PER_TURN = 16
};

static void on_again(uv_idle_t *idle);

static bool is_started(const struct watcher *watcher)
{
    return watcher->socket && uv_is_active((const uv_handle_t *)&watcher->poll);
}

static void drain(struct watcher *watcher)
{
    for (int round = 0; round < ROUNDS_PER_TURN; round++) {
        if (!is_started(watcher) || !socket_is_readable(watcher->socket)) {
            uv_idle_stop(&watcher->again);
            return;
        }
        watcher->on_readable(watcher->data);
    }
    watcher_recheck(watcher);
}

static void on_again(uv_idle_t *idle)
{
    drain(idle->data);
}

static void on_edge(uv_poll_t *poll, int status, int events)
{
    (void)status;
    (void)events;
    drain(poll->data);
}

void watcher_start(struct watcher *watcher, uv_loop_t *loop, void *socket,
                   void (*on_readable)(void *data), void *data)
{
    if (!watcher->socket) {
        int descriptor = -1;
        size_t size = sizeof descriptor;
        zmq_getsockopt(socket, ZMQ_FD, &descriptor, &size);
        uv_poll_init(loop, &watcher->poll, descriptor);
        uv_idle_init(loop, &watcher->again);
    }
    watcher->socket = socket;
    watcher->on_readable = on_readable;
    watcher->data = data;
    watcher->poll.data = watcher;
    watcher->again.data = watcher;
    uv_poll_start(&watcher->poll, UV_READABLE, on_edge);
    watcher_recheck(watcher);
}

void watcher_stop(struct watcher *watcher)
{
    if (!is_started(watcher))
        return;
    uv_poll_stop(&watcher->poll);
    uv_idle_stop(&watcher->again);
}

void watcher_recheck(struct watcher *watcher)
{
    if (is_started(watcher))
        uv_idle_start(&watcher->again, on_again);
}
