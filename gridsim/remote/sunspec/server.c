#include "gridsim/remote/sunspec/server.h"

#include <modbus.h>
#include <stdlib.h>
#include <string.h>

#include "common/net/address.h"
#include "gridsim/world/bus_list.h"

enum {
    MOST_UNITS = 247, /* Modbus has no more ids */
    MOST_CLIENTS = 512,
    EXCEPTION_FLAG = 0x80,
};

/* The bytes of a frame. Its length counts those from the id on. */
enum {
    PROTOCOL_AT = 2,
    LENGTH_AT = 4,
    ID_AT = 6,
    FUNCTION_AT = 7,
    ADDRESS_AT = 8,
    COUNT_AT = 10, /* or the value, in a write of one register */
    FIXED_SIZE = 12,
    VALUES_AT = 13,     /* in a write of several, after a count of their bytes */
    READ_VALUES_AT = 9, /* in the answer to a read, likewise */
};

struct sunspec_client {
    uv_tcp_t socket;
    struct sunspec_server *server;
    struct sunspec_client *next;
    uint8_t unread[MODBUS_TCP_MAX_ADU_LENGTH];
    size_t length;
};

struct frame {
    uint8_t bytes[MODBUS_TCP_MAX_ADU_LENGTH];
    size_t size;
};

static uint16_t word_at(const uint8_t *bytes, size_t offset)
{
    return (uint16_t)(bytes[offset] << 8 | bytes[offset + 1]);
}

static void put_word(struct frame *frame, size_t offset, uint16_t word)
{
    frame->bytes[offset] = (uint8_t)(word >> 8);
    frame->bytes[offset + 1] = (uint8_t)word;
}

/* These turn the request into its answer, or else return the exception that refuses it. */
static int read_registers(struct sunspec_device *device, struct frame *frame)
{
    uint16_t words[MODBUS_MAX_READ_REGISTERS];
    uint16_t count = word_at(frame->bytes, COUNT_AT);
    if (frame->size != FIXED_SIZE || count == 0 || count > COUNT_OF(words))
        return MODBUS_EXCEPTION_ILLEGAL_DATA_VALUE;
    int exception = sunspec_device_read(device, word_at(frame->bytes, ADDRESS_AT), count, words);
    frame->bytes[READ_VALUES_AT - 1] = (uint8_t)(2 * count);
    frame->size = READ_VALUES_AT + 2 * (size_t)count;
    for (size_t i = 0; i < count && !exception; i++)
        put_word(frame, READ_VALUES_AT + 2 * i, words[i]);
    return exception;
}

static int write_register(struct sunspec_device *device, struct frame *frame)
{
    uint16_t word = word_at(frame->bytes, COUNT_AT);
    if (frame->size != FIXED_SIZE)
        return MODBUS_EXCEPTION_ILLEGAL_DATA_VALUE;
    return sunspec_device_write(device, word_at(frame->bytes, ADDRESS_AT), 1, &word);
}

static int write_registers(struct sunspec_device *device, struct frame *frame)
{
    uint16_t words[MODBUS_MAX_WRITE_REGISTERS];
    uint16_t count = word_at(frame->bytes, COUNT_AT);
    if (count == 0 || count > COUNT_OF(words) || frame->bytes[VALUES_AT - 1] != 2 * count ||
        frame->size != VALUES_AT + 2 * (size_t)count)
        return MODBUS_EXCEPTION_ILLEGAL_DATA_VALUE;
    for (size_t i = 0; i < count; i++)
        words[i] = word_at(frame->bytes, VALUES_AT + 2 * i);
    frame->size = FIXED_SIZE;
    return sunspec_device_write(device, word_at(frame->bytes, ADDRESS_AT), count, words);
}

static int obey(struct sunspec_server *server, struct frame *frame)
{
    size_t id = frame->bytes[ID_AT];
    if (id == 0 || id > server->device_count)
        return MODBUS_EXCEPTION_GATEWAY_TARGET;
    switch (frame->bytes[FUNCTION_AT]) {
    case MODBUS_FC_READ_HOLDING_REGISTERS:
        return read_registers(&server->devices[id - 1], frame);
    case MODBUS_FC_WRITE_SINGLE_REGISTER:
        return write_register(&server->devices[id - 1], frame);
    case MODBUS_FC_WRITE_MULTIPLE_REGISTERS:
        return write_registers(&server->devices[id - 1], frame);
    default:
        return MODBUS_EXCEPTION_ILLEGAL_FUNCTION;
    }
}

/* False if the client does not take the answer at once, as one that never reads would not. */
static bool answer(struct sunspec_client *client, size_t size)
{
    struct frame frame = {.size = size};
    memcpy(frame.bytes, client->unread, size);
    int exception = obey(client->server, &frame);
    if (exception) {
        frame.bytes[FUNCTION_AT] |= EXCEPTION_FLAG;
        frame.bytes[FUNCTION_AT + 1] = (uint8_t)exception;
        frame.size = FUNCTION_AT + 2;
    }
    put_word(&frame, LENGTH_AT, (uint16_t)(frame.size - ID_AT));
    uv_buf_t chunk = uv_buf_init((char *)frame.bytes, (unsigned)frame.size);
    return uv_try_write((uv_stream_t *)&client->socket, &chunk, 1) == (int)frame.size;
}

/* Answers each whole request that has come. False if the client does not speak Modbus. */
static bool answer_all(struct sunspec_client *client)
{
    while (client->length >= ID_AT) {
        size_t size = ID_AT + (size_t)word_at(client->unread, LENGTH_AT);
        if (word_at(client->unread, PROTOCOL_AT) != 0 || size <= FUNCTION_AT ||
            size > sizeof client->unread)
            return false;
        if (client->length < size)
            break;
        if (!answer(client, size))
            return false;
        client->length -= size;
        memmove(client->unread, client->unread + size, client->length);
    }
    return true;
}

static void on_closed(uv_handle_t *handle)
{
    struct sunspec_client *client = handle->data;
    struct sunspec_client **link = &client->server->clients;
    while (*link != client)
        link = &(*link)->next;
    *link = client->next;
    client->server->client_count--;
    free(client);
}

static void on_allocate(uv_handle_t *handle, size_t size, uv_buf_t *chunk)
{
    struct sunspec_client *client = handle->data;
    (void)size;
    *chunk = uv_buf_init((char *)client->unread + client->length,
                         (unsigned)(sizeof client->unread - client->length));
}

static void on_read(uv_stream_t *stream, ssize_t length, const uv_buf_t *chunk)
{
    struct sunspec_client *client = stream->data;
    (void)chunk;
    client->length += length > 0 ? (size_t)length : 0;
    if (length < 0 || !answer_all(client))
        uv_close((uv_handle_t *)stream, on_closed);
}

static void on_connection(uv_stream_t *listener, int status)
{
    struct sunspec_server *server = listener->data;
    if (status < 0)
        return;
    struct sunspec_client *client = allocate(1, sizeof *client);
    *client = (struct sunspec_client){.server = server, .next = server->clients};
    server->clients = client;
    server->client_count++;

    uv_stream_t *stream = (uv_stream_t *)&client->socket;
    uv_tcp_init(listener->loop, &client->socket);
    uv_tcp_nodelay(&client->socket, true);
    stream->data = client;
    if (uv_accept(listener, stream) != 0 || server->client_count > MOST_CLIENTS ||
        uv_read_start(stream, on_allocate, on_read) != 0)
        uv_close((uv_handle_t *)stream, on_closed);
}

bool sunspec_server_open(struct sunspec_server *server, uv_loop_t *loop, struct world *world,
                         int *port, struct error *error)
{
    size_t unit_count = world->grid->unit_count;
    if (unit_count > MOST_UNITS)
        return fail(error, "the grid has %zu units, and Modbus has ids for %d", unit_count,
                    MOST_UNITS);
    server->devices = ARENA_NEW(&server->arena, struct sunspec_device, unit_count);
    server->device_count = unit_count;
    for (size_t i = 0; i < unit_count; i++)
        sunspec_device_init(&server->devices[i], world, i);

    struct sockaddr_in address;
    int size = sizeof address;
    uv_ip4_addr(LOOPBACK, *port, &address);
    uv_tcp_init(loop, &server->listener);
    server->listener.data = server;
    int status = uv_tcp_bind(&server->listener, (struct sockaddr *)&address, 0);
    if (status == 0)
        status = uv_listen((uv_stream_t *)&server->listener, MOST_CLIENTS, on_connection);
    if (status != 0)
        return fail(error, "cannot listen on " LOOPBACK ":%d: %s", *port, uv_strerror(status));
    uv_tcp_getsockname(&server->listener, (struct sockaddr *)&address, &size);
    *port = ntohs(address.sin_port);
    return true;
}

void sunspec_server_release(struct sunspec_server *server)
{
    while (server->clients) {
        struct sunspec_client *client = server->clients;
        server->clients = client->next;
        free(client);
    }
    arena_release(&server->arena);
}

void sunspec_server_apply(struct sunspec_server *server)
{
    for (size_t i = 0; i < server->device_count; i++)
        sunspec_device_apply(&server->devices[i]);
}

void sunspec_server_warn(const struct sunspec_server *server, struct warnings *warnings)
{
    struct bus_list buses = {0};
    for (size_t i = 0; i < server->device_count; i++)
        if (server->devices[i].was_enabled)
            bus_list_add(&buses, server->devices[i].world->grid->units[i].bus_id);
    if (buses.count > 0)
        warnings_add(warnings,
                     "For part of the run a Modbus client, and not the law, set the units at %s.",
                     bus_list_text(&buses));
}
