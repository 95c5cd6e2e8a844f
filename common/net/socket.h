/* ZeroMQ sockets that never block, never linger, and are encrypted whenever there are keys. */
#pragma once

#include <zmq.h>

#include "common/base/buffer.h"
#include "common/net/address.h"
#include "common/net/keys.h"

/* ZeroMQ cuts the connection of a peer that sends a larger message to a daemon. */
enum {
    SOCKET_MAX_MESSAGE_SIZE = 1 << 20
};

/* A daemon's ZeroMQ context. */
void *socket_create_context(void);

/* `queue_length` bounds the messages held for each peer. `max_message_size` may be -1, for any. */
void *socket_open(void *context, int type, int queue_length, int64_t max_message_size);
void socket_close(void *socket);
void socket_set(void *socket, int option, int value);

/*
 * With keys, peers must pass the context's gatekeeper, which is told `domain`. Port 0 takes any
 * that is free; `*port` is the one that it got. errno says why it failed.
 */
bool socket_listen(void *socket, struct in_addr host, int *port, const struct keys *keys,
                   const char *domain, struct error *error);

/* With keys, only the holder of `server_key` is accepted at the far end. */
bool socket_connect(void *socket, const char *endpoint, const struct keys *keys,
                    const char *server_key);

bool socket_send(void *socket, const void *bytes, size_t length);
bool socket_is_readable(void *socket);

/* One received message. Only its first part is kept; the rest are counted. */
struct packet {
    zmq_msg_t message;
    const char *bytes;
    size_t length;
    bool had_more_parts;
};

/* If it succeeds, release the packet. */
bool socket_receive(void *socket, struct packet *packet);
void packet_release(struct packet *packet);

/* Was it sent by the holder of this public key? Always true where there are no keys. */
bool packet_is_from(const struct packet *packet, const struct keys *keys, const char *key);
