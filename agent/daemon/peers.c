#include "agent/daemon/peers.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct peer {
    struct endpoint endpoint;
    char key[KEY_LENGTH + 1];
    bool is_wanted;
    uint64_t connected_ms; /* 0 while it is not */
    uint64_t confirmed_ms;
};

void peers_open(struct peers *peers, void *context, const struct keys *keys, int queue_length)
{
    *peers = (struct peers){
        .socket = socket_open(context, ZMQ_PUB, queue_length, SOCKET_MAX_MESSAGE_SIZE),
        .keys = keys,
    };
    /* Or messages would pile up for a neighbour that is down. */
    socket_set(peers->socket, ZMQ_IMMEDIATE, 1);
}

void peers_close(struct peers *peers)
{
    socket_close(peers->socket);
    free(peers->list);
}

void peers_want(struct peers *peers, const char *endpoint, const char *key, uint64_t confirmed_ms)
{
    size_t index = 0;
    while (index < peers->count && strcmp(peers->list[index].endpoint.text, endpoint) != 0)
        index++;
    if (index == peers->count) {
        if (!endpoint_is_numeric(endpoint))
            return;
        peers->list = reallocate(peers->list, ++peers->count, sizeof *peers->list);
        peers->list[index] = (struct peer){0};
        snprintf(peers->list[index].endpoint.text, ENDPOINT_SIZE, "%s", endpoint);
    }

    struct peer *peer = &peers->list[index];
    peer->is_wanted = true;
    snprintf(peer->key, sizeof peer->key, "%s", key ? key : "");
    if (confirmed_ms > peer->confirmed_ms)
        peer->confirmed_ms = confirmed_ms;
}

void peers_settle(struct peers *peers, uint64_t now_ms, uint64_t patience_ms)
{
    for (size_t i = peers->count; i-- > 0;) {
        struct peer *peer = &peers->list[i];
        bool is_broken =
            now_ms - peer->connected_ms > patience_ms && now_ms - peer->confirmed_ms > patience_ms;
        if (peer->connected_ms > 0 && (is_broken || !peer->is_wanted)) {
            zmq_disconnect(peers->socket, peer->endpoint.text);
            peer->connected_ms = 0;
        }
        if (!peer->is_wanted) {
            *peer = peers->list[--peers->count];
            continue;
        }
        if (peer->connected_ms == 0 &&
            socket_connect(peers->socket, peer->endpoint.text, peers->keys, peer->key))
            peer->connected_ms = now_ms;
        peer->is_wanted = false;
    }
}
