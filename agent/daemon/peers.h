/*
 * The connections to the neighbours' processes. We publish by connecting to their SUB sockets: that
 * way round, CURVE tells a receiver who sent each message.
 */
#pragma once

#include "common/net/socket.h"

struct peers {
    void *socket;
    const struct keys *keys;
    struct peer *list;
    size_t count;
};

void peers_open(struct peers *peers, void *context, const struct keys *keys, int queue_length);
void peers_close(struct peers *peers);

/*
 * A round of upkeep: call peers_want() for every link, then peers_settle(). That connects to new
 * endpoints, drops unwanted ones, and reconnects where nothing has been confirmed within
 * `patience_ms`, since TCP can take minutes to recover from a partition.
 */
void peers_want(struct peers *peers, const char *endpoint, const char *key, uint64_t confirmed_ms);
void peers_settle(struct peers *peers, uint64_t now_ms, uint64_t patience_ms);
