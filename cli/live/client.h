/* An operator's connection to a running gridsim: commands and telemetry. */
#pragma once

#include "common/model/scenario.h"
#include "common/net/socket.h"

struct client_options {
    const char *gridsim;   /* NULL: $OFCNET_GRIDSIM, or else 127.0.0.1:5560 */
    const char *keys_path; /* NULL: $OFCNET_KEYS, or else none */
};

#define CLIENT_OPTIONS(options)                                                            \
    ROW("gridsim", "HOST[:PORT]", "where gridsim is ($OFCNET_GRIDSIM, or 127.0.0.1:5560)", \
        .text = &(options)->gridsim),                                                      \
        ROW("keys", "PATH", "operator.key, or its folder ($OFCNET_KEYS)",                  \
            .text = &(options)->keys_path)

struct client {
    void *context;
    struct keys *keys;
    struct address address;
};

bool client_open(struct client *client, const struct client_options *options, struct error *error);

/* Close its sockets first. */
void client_close(struct client *client);

/*
 * A socket of the right type connected to TELEMETRY_PORT_OFFSET (SUB) or COMMAND_PORT_OFFSET (REQ).
 * The name is looked up each time, so a new socket finds a gridsim that has moved. NULL on failure.
 */
void *client_connect(const struct client *client, int port_offset, struct error *error);

/* Sends a command and waits a few seconds. The reply may be a refusal; NULL if none came. */
cJSON *client_ask(const struct client *client, const char *command, struct error *error);

/* The scenario that gridsim is playing. */
struct scenario *client_fetch_scenario(const struct client *client, struct error *error);
