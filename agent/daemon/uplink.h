/* The connection to gridsim, found by name and found again if gridsim moves. */
#pragma once

#include "common/net/service.h"
#include "common/net/socket.h"

struct uplink {
    void *socket;
    struct watcher watcher;
    struct service *service;
    struct address address;
    struct endpoint endpoint; /* empty while it is not connected */
    uv_getaddrinfo_t lookup;
    bool is_looking_up;
    bool is_closing;
    bool awaits_answer; /* hellos have gone out on this connection, and nothing has come since */
    uint64_t dialled_ms;
};

void uplink_open(struct uplink *uplink, struct service *service, const struct address *address,
                 int queue_length);

/* Looks the name up off the loop's thread, then replaces the connection. */
void uplink_dial(struct uplink *uplink);

/* Before the loop closes, and after. */
void uplink_cancel(struct uplink *uplink);
void uplink_close(struct uplink *uplink);
