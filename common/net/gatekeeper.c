#include "common/net/gatekeeper.h"

#include <string.h>

#include "common/net/socket.h"

enum {
    VERSION,
    REQUEST_ID,
    DOMAIN,
    ADDRESS,
    ROUTING_ID,
    MECHANISM,
    CREDENTIALS,
    PART_COUNT
};
enum {
    PART_SIZE = 64,
    KEY_BYTES = 32,
    QUEUE_LENGTH = 1000
};

struct part {
    char text[PART_SIZE + 1];
    size_t length;
};

static void receive_request(void *socket, struct part parts[PART_COUNT])
{
    int more = 1;
    for (size_t i = 0; more; i++) {
        struct part ignored;
        struct part *part = i < PART_COUNT ? &parts[i] : &ignored;
        int length = zmq_recv(socket, part->text, PART_SIZE, ZMQ_DONTWAIT);
        part->length = length > 0 && length <= PART_SIZE ? (size_t)length : 0;
        size_t size = sizeof more;
        zmq_getsockopt(socket, ZMQ_RCVMORE, &more, &size);
    }
}

static void send_part(void *socket, const char *text, size_t length)
{
    zmq_send(socket, text, length, ZMQ_DONTWAIT | ZMQ_SNDMORE);
}

static void on_request(void *data)
{
    struct gatekeeper *gatekeeper = data;
    void *socket = gatekeeper->watcher.socket;
    struct part parts[PART_COUNT] = {0};
    char key[KEY_LENGTH + 1] = "";
    receive_request(socket, parts);

    bool is_admitted = strcmp(parts[MECHANISM].text, "CURVE") == 0 &&
                       parts[CREDENTIALS].length == KEY_BYTES &&
                       zmq_z85_encode(key, (const uint8_t *)parts[CREDENTIALS].text, KEY_BYTES) &&
                       gatekeeper->admits(gatekeeper->data, parts[DOMAIN].text, key);
    gatekeeper->refusals += !is_admitted;

    const char *status = is_admitted ? "200" : "400";
    send_part(socket, parts[VERSION].text, parts[VERSION].length);
    send_part(socket, parts[REQUEST_ID].text, parts[REQUEST_ID].length);
    send_part(socket, status, strlen(status));
    send_part(socket, "", 0);
    send_part(socket, key, strlen(key));
    socket_send(socket, "", 0);
}

void gatekeeper_start(struct gatekeeper *gatekeeper, uv_loop_t *loop, void *context,
                      bool (*admits)(void *data, const char *domain, const char *key), void *data)
{
    void *socket = socket_open(context, ZMQ_REP, QUEUE_LENGTH, -1);
    zmq_bind(socket, "inproc://zeromq.zap.01");
    gatekeeper->admits = admits;
    gatekeeper->data = data;
    watcher_start(&gatekeeper->watcher, loop, socket, on_request, gatekeeper);
}

void gatekeeper_release(struct gatekeeper *gatekeeper)
{
    socket_close(gatekeeper->watcher.socket);
}
