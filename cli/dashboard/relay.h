/* Passes commands from HTTP on to gridsim, and its replies back. */
#pragma once

#include "cli/dashboard/http.h"
#include "cli/live/client.h"

enum {
    RELAY_MAX_WAITING = 32
};

struct relay {
    const struct client *client;
    uv_loop_t *loop;
    size_t waiting_count;
};

/* The body is an event's JSON, or the words of `ofcnet inject`. The answer may come later. */
void relay_command(struct relay *relay, struct exchange *exchange);
