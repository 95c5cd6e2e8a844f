/* Takes operators' commands, answers them at once, and holds each event until its tick. */
#pragma once

#include "common/net/service.h"
#include "common/wire/command.h"
#include "gridsim/daemon/roster.h"

/* Also the limit on the rate: this many commands per tick. */
enum {
    DESK_MAX_PENDING = 256
};

struct desk {
    void *socket; /* REP */
    struct watcher watcher;
    struct world *world;
    const struct roster *roster;
    struct {
        struct request *request;
        int64_t tick;
    } pending[DESK_MAX_PENDING]; /* in order of arrival */
    size_t pending_count;
    uint32_t refusals;
    struct buffer reply;
};

void desk_open(struct desk *desk, struct service *service, const struct roster *roster);
void desk_close(struct desk *desk);

/* Applies the events that are due at the world's tick. */
void desk_apply_due(struct desk *desk);
