#include "common/net/socket.h"

#include <errno.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/log.h"

/* The kernel probes an idle connection, and so frees those whose peer has vanished. */
enum {
    KEEPALIVE_IDLE_S = 20,
    KEEPALIVE_INTERVAL_S = 5,
    CONNECT_TIMEOUT_MS = 2000
};

/*
 * Left alone, ZeroMQ's I/O thread takes the core from the daemon at each send. As a batch thread it
 * waits for the end of the tick, and sends everything in one go. It starts with the first socket
 * and inherits the policy; ZMQ_THREAD_SCHED_POLICY would abort where a sandbox forbids the change.
 */
void *socket_create_context(void)
{
    const struct sched_param no_priority = {0};
    bool is_batch = sched_getscheduler(0) == SCHED_OTHER &&
                    sched_setscheduler(0, SCHED_BATCH, &no_priority) == 0;
    void *context = zmq_ctx_new();
    socket_close(zmq_socket(context, ZMQ_PAIR));
    if (is_batch)
        sched_setscheduler(0, SCHED_OTHER, &no_priority);
    return context;
}

void socket_set(void *socket, int option, int value)
{
    zmq_setsockopt(socket, option, &value, sizeof value);
}

static void set_text(void *socket, int option, const char *text)
{
    zmq_setsockopt(socket, option, text, strlen(text));
}

void *socket_open(void *context, int type, int queue_length, int64_t max_message_size)
{
    void *socket = zmq_socket(context, type);
    if (!socket) {
        log_line("cannot open a socket: %s", zmq_strerror(errno));
        _Exit(EXIT_FAILED);
    }
    socket_set(socket, ZMQ_LINGER, 0);
    socket_set(socket, ZMQ_SNDHWM, queue_length);
    socket_set(socket, ZMQ_RCVHWM, queue_length);
    socket_set(socket, ZMQ_CONNECT_TIMEOUT, CONNECT_TIMEOUT_MS);
    socket_set(socket, ZMQ_TCP_KEEPALIVE, 1);
    socket_set(socket, ZMQ_TCP_KEEPALIVE_IDLE, KEEPALIVE_IDLE_S);
    socket_set(socket, ZMQ_TCP_KEEPALIVE_INTVL, KEEPALIVE_INTERVAL_S);
    zmq_setsockopt(socket, ZMQ_MAXMSGSIZE, &max_message_size, sizeof max_message_size);
    return socket;
}

void socket_close(void *socket)
{
    if (socket)
        zmq_close(socket);
}

bool socket_listen(void *socket, struct in_addr host, int *port, const struct keys *keys,
                   const char *domain, struct error *error)
{
    if (keys) {
        socket_set(socket, ZMQ_CURVE_SERVER, 1);
        set_text(socket, ZMQ_CURVE_SECRETKEY, keys->secret_key);
        set_text(socket, ZMQ_ZAP_DOMAIN, domain);
    }
    struct endpoint endpoint = endpoint_of(host, *port);
    if (zmq_bind(socket, endpoint.text) != 0) {
        int cause = errno;
        error_set(error, "cannot listen on %s: %s", endpoint.text, zmq_strerror(cause));
        errno = cause;
        return false;
    }
    size_t size = sizeof endpoint.text;
    zmq_getsockopt(socket, ZMQ_LAST_ENDPOINT, endpoint.text, &size);
    *port = (int)strtol(strrchr(endpoint.text, ':') + 1, NULL, 10);
    return true;
}

bool socket_connect(void *socket, const char *endpoint, const struct keys *keys,
                    const char *server_key)
{
    if (keys) {
        if (!server_key || !key_is_valid(server_key))
            return false;
        set_text(socket, ZMQ_CURVE_SERVERKEY, server_key);
        set_text(socket, ZMQ_CURVE_PUBLICKEY, keys->public_key);
        set_text(socket, ZMQ_CURVE_SECRETKEY, keys->secret_key);
    }
    return zmq_connect(socket, endpoint) == 0;
}

bool socket_send(void *socket, const void *bytes, size_t length)
{
    int sent = 0;
    do
        sent = zmq_send(socket, bytes, length, ZMQ_DONTWAIT);
    while (sent < 0 && errno == EINTR);
    return sent >= 0;
}

bool socket_is_readable(void *socket)
{
    int events = 0;
    size_t size = sizeof events;
    while (zmq_getsockopt(socket, ZMQ_EVENTS, &events, &size) != 0 && errno == EINTR)
        continue;
    return events & ZMQ_POLLIN;
}

bool socket_receive(void *socket, struct packet *packet)
{
    zmq_msg_init(&packet->message);
    if (zmq_msg_recv(&packet->message, socket, ZMQ_DONTWAIT) < 0) {
        zmq_msg_close(&packet->message);
        return false;
    }
    packet->bytes = zmq_msg_data(&packet->message);
    packet->length = zmq_msg_size(&packet->message);
    packet->had_more_parts = zmq_msg_more(&packet->message);

    for (int more = packet->had_more_parts; more;) {
        size_t size = sizeof more;
        zmq_recv(socket, NULL, 0, ZMQ_DONTWAIT);
        zmq_getsockopt(socket, ZMQ_RCVMORE, &more, &size);
    }
    return true;
}

void packet_release(struct packet *packet)
{
    zmq_msg_close(&packet->message);
}

bool packet_is_from(const struct packet *packet, const struct keys *keys, const char *key)
{
    if (!keys)
        return true;
    const char *sender = zmq_msg_gets(&packet->message, "User-Id");
    return sender && key && strcmp(sender, key) == 0;
}
