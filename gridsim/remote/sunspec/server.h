/*
 * Serves a world's units over Modbus TCP, on loopback. The first unit has the Modbus id 1, and so
 * on. libmodbus is not used here: it would block gridsim's loop on half a request, or a bad one.
 */
#pragma once

#include <uv.h>

#include "gridsim/remote/sunspec/device.h"
#include "gridsim/world/warnings.h"

/* A zeroed server serves nothing, and may be given to every function here. */
struct sunspec_server {
    struct arena arena;
    uv_tcp_t listener;
    struct sunspec_device *devices; /* by unit */
    size_t device_count;
    struct sunspec_client *clients;
    size_t client_count;
};

/* Port 0 takes any that is free; `*port` is the one that it got. */
bool sunspec_server_open(struct sunspec_server *server, uv_loop_t *loop, struct world *world,
                         int *port, struct error *error);

/* After the loop has closed. */
void sunspec_server_release(struct sunspec_server *server);

/* Before each step of the plant: passes on what clients have written. */
void sunspec_server_apply(struct sunspec_server *server);

/* Adds that the law did not set every setpoint, if that is so. */
void sunspec_server_warn(const struct sunspec_server *server, struct warnings *warnings);
