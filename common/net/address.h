/* Hosts and ports, as people write them and as ZeroMQ wants them. IPv4 only. */
#pragma once

#include <netinet/in.h>
#include <stdbool.h>

#include "common/base/error.h"

/* gridsim listens on three ports in a row. */
enum {
    DEFAULT_PORT = 5560,
    AGENT_PORT_OFFSET = 0,
    TELEMETRY_PORT_OFFSET = 1,
    COMMAND_PORT_OFFSET = 2,
    HIGHEST_BASE_PORT = 65535 - COMMAND_PORT_OFFSET,
};

#define LOOPBACK "127.0.0.1"

enum {
    HOST_SIZE = 256,
    ENDPOINT_SIZE = sizeof "tcp://255.255.255.255:65535"
};

struct address {
    char host[HOST_SIZE];
    int port;
};

struct endpoint {
    char text[ENDPOINT_SIZE];
};

/* HOST, HOST:PORT, :PORT or PORT. The host defaults to loopback. */
bool address_parse(struct address *address, const char *text, int default_port,
                   struct error *error);

/* Blocks while the name is looked up. */
bool address_resolve(const char *host, struct in_addr *number, struct error *error);

/* Resolves a host to listen on. Beyond loopback it must be `protected`, by keys or by consent. */
bool address_resolve_listener(const char *host, bool protected, struct in_addr *number,
                              struct error *error);

struct endpoint endpoint_of(struct in_addr number, int port);

/* Is this the text of an endpoint_of()? A name in its place would block ZeroMQ's I/O thread. */
bool endpoint_is_numeric(const char *text);

/* Reads a list of bus ids such as "3,7,10-12" into a new array, which the caller frees. */
bool parse_bus_list(const char *text, int **ids, size_t *count, struct error *error);
