/* The gridsim daemon: sockets and a clock around a world. */
#pragma once

#include <netinet/in.h>

#include "gridsim/remote/remote.h"

struct server_options {
    struct in_addr host;
    int port; /* 0: the first that is free of 5560, 5570, ... */
    double speed;
    bool lockstep;
    double wait_s;
    int feed_descriptor; /* -1 for none */
    struct remote_options remote;
};

/* Plays one run, closes the service's loop, and returns the exit status. */
int server_run(struct service *service, struct world *world, struct remote *remote,
               const struct server_options *options);
