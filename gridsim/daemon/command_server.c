#include "gridsim/daemon/command_server.h"

#include "common/model/notes.h"
#include "config.h"

enum {
    QUEUE_LENGTH = 16
};

static void write_time(const struct command_server *commands, struct json_writer *writer,
                       int64_t tick)
{
    json_boolean(writer, "ok", true);
    json_integer(writer, "run", commands->world->run);
    json_integer(writer, "tick", tick);
    json_number(writer, "time_s", scenario_time_at(commands->world->scenario, tick));
}

static void answer_question(const struct command_server *commands, struct json_writer *writer,
                            enum request_kind kind)
{
    write_time(commands, writer, commands->world->tick);
    json_text(writer, "version", OFCNET_VERSION);
    json_boolean(writer, "started", commands->roster->has_started);
    json_boolean(writer, "lockstep", commands->roster->lockstep);
    json_number(writer, "speed", commands->roster->speed);
    json_text(writer, "law", commands->world->scenario->control.law_name);
    if (kind == REQUEST_SCENARIO)
        json_tree(writer, "scenario", commands->world->scenario->document);
}

/* Takes over the request if it succeeds. */
static bool schedule(struct command_server *commands, struct json_writer *writer,
                     struct request *request, struct error *error)
{
    int64_t tick = 0;
    if (!world_schedule(commands->world, request, &tick, error))
        return false;

    struct error note;
    write_time(commands, writer, tick);
    json_verbatim(writer, "event", request->event.json);
    if (note_on_event(commands->world->scenario, &request->event, &note))
        json_text(writer, "note", note.text);
    return true;
}

static bool answer(struct command_server *commands, struct json_writer *writer,
                   const struct packet *packet, struct error *error)
{
    if (packet->had_more_parts)
        return fail(error, "a command is one message part");
    struct request *request =
        request_parse(packet->bytes, packet->length, commands->world->scenario, error);
    if (!request)
        return false;
    bool is_question = request->kind != REQUEST_EVENT;
    if (is_question)
        answer_question(commands, writer, request->kind);
    else if (schedule(commands, writer, request, error))
        return true;
    request_destroy(request);
    return is_question;
}

static void on_command(void *data)
{
    struct command_server *commands = data;
    struct packet packet;
    if (!socket_receive(commands->socket, &packet))
        return;

    struct error error;
    struct json_writer writer = {.out = &commands->reply};
    buffer_clear(&commands->reply);
    json_open_object(&writer, NULL);
    if (!answer(commands, &writer, &packet, &error)) {
        json_boolean(&writer, "ok", false);
        json_text(&writer, "error", error.text);
        commands->refusals++;
    }
    json_close_object(&writer);
    packet_release(&packet);
    socket_send(commands->socket, commands->reply.bytes, commands->reply.length);
}

void command_server_open(struct command_server *commands, struct service *service,
                         const struct roster *roster)
{
    commands->world = roster->world;
    commands->roster = roster;
    commands->socket =
        socket_open(service_context(service), ZMQ_REP, QUEUE_LENGTH, SOCKET_MAX_MESSAGE_SIZE);
    watcher_start(&commands->watcher, &service->loop, commands->socket, on_command, commands);
}

void command_server_close(struct command_server *commands)
{
    socket_close(commands->socket);
    buffer_release(&commands->reply);
}
