/* Takes operators' commands, answers them at once, and holds each event until its tick. */
#pragma once

#include "common/net/service.h"
#include "gridsim/daemon/roster.h"
#include "readers/request.h"

/* Also the limit on the rate: this many commands per tick. */
enum {
    MOST_PENDING_COMMANDS = 256
};

struct command_server {
    void *socket; /* REP */
    struct watcher watcher;
    struct world *world;
    const struct roster *roster;
    struct {
        struct request *request;
        int64_t tick;
    } pending[MOST_PENDING_COMMANDS]; /* in order of arrival */
    size_t pending_count;
    uint32_t refusals;
    struct buffer reply;
};

void command_server_open(struct command_server *commands, struct service *service,
                         const struct roster *roster);
void command_server_close(struct command_server *commands);

/* Applies the events that are due at the world's tick. */
void command_server_apply_due(struct command_server *commands);
