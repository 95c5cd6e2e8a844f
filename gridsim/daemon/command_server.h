/* Takes operators' commands, answers them at once, and hands their events to the world. */
#pragma once

#include "common/net/service.h"
#include "gridsim/daemon/roster.h"
#include "readers/request.h"

struct command_server {
    void *socket; /* REP */
    struct watcher watcher;
    struct world *world;
    const struct roster *roster;
    uint32_t refusals;
    struct buffer reply;
};

void command_server_open(struct command_server *commands, struct service *service,
                         const struct roster *roster);
void command_server_close(struct command_server *commands);
