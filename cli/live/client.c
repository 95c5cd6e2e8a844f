#include "cli/live/client.h"

#include <stdlib.h>
#include <string.h>

#include "common/json/parse.h"
#include "laws/choice.h"

enum {
    QUEUE_LENGTH = 32,
    REPLY_TIMEOUT_MS = 3000,
    LARGEST_MESSAGE = 256 << 20
};

static const char *or_environment(const char *given, const char *variable, const char *otherwise)
{
    const char *value = getenv(variable);
    if (given)
        return given;
    return value && *value ? value : otherwise;
}

bool client_open(struct client *client, const struct client_options *options, struct error *error)
{
    const char *keys_path = or_environment(options->keys_path, "OFCNET_KEYS", NULL);
    *client = (struct client){0};
    if (!address_parse(&client->address,
                       or_environment(options->gridsim, "OFCNET_GRIDSIM", LOOPBACK), DEFAULT_PORT,
                       error))
        return fail_in(error, "--gridsim");
    if (keys_path) {
        client->keys = keys_load(keys_path, "operator", error);
        if (!client->keys)
            return false;
    }
    client->context = zmq_ctx_new();
    return true;
}

void client_close(struct client *client)
{
    zmq_ctx_term(client->context);
    keys_destroy(client->keys);
}

void *client_connect(const struct client *client, int port_offset, struct error *error)
{
    struct in_addr host;
    if (!address_resolve(client->address.host, &host, error))
        return NULL;

    bool is_telemetry = port_offset == TELEMETRY_PORT_OFFSET;
    void *socket = socket_open(client->context, is_telemetry ? ZMQ_SUB : ZMQ_REQ, QUEUE_LENGTH,
                               LARGEST_MESSAGE);
    if (is_telemetry)
        zmq_setsockopt(socket, ZMQ_SUBSCRIBE, "", 0);
    struct endpoint endpoint = endpoint_of(host, client->address.port + port_offset);
    if (socket_connect(socket, endpoint.text, client->keys,
                       client->keys ? client->keys->gridsim_key : NULL))
        return socket;
    error_set(error, "cannot connect to %s", endpoint.text);
    socket_close(socket);
    return NULL;
}

cJSON *client_ask(const struct client *client, const char *command, struct error *error)
{
    void *socket = client_connect(client, COMMAND_PORT_OFFSET, error);
    if (!socket)
        return NULL;

    cJSON *reply = NULL;
    struct packet packet;
    zmq_pollitem_t item = {.socket = socket, .events = ZMQ_POLLIN};
    if (socket_send(socket, command, strlen(command)) && zmq_poll(&item, 1, REPLY_TIMEOUT_MS) > 0 &&
        socket_receive(socket, &packet)) {
        reply = json_parse(packet.bytes, packet.length, error);
        if (!reply)
            error_add_source(error, "gridsim's reply");
        packet_release(&packet);
    } else {
        error_set(error, "no answer from gridsim at %s:%d; is it running%s?", client->address.host,
                  client->address.port, client->keys ? ", with these keys" : ", and without keys");
    }
    socket_close(socket);
    return reply;
}

struct scenario *client_fetch_scenario(const struct client *client, struct error *error)
{
    cJSON *reply = client_ask(client, "{\"get\": \"scenario\"}", error);
    if (!reply)
        return NULL;
    struct scenario *scenario = scenario_from_message(reply, "gridsim's scenario", error);
    cJSON_Delete(reply);
    return scenario;
}
