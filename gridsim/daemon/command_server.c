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
    if (kind == REQUEST_SCENARIO)
        json_tree(writer, "scenario", commands->world->scenario->document);
}

/*
 * Half of the room is kept for the next tick, so that waiting events cannot lock an
 * operator out.
 */
static bool has_room(const struct command_server *commands, const struct event *event,
                     bool is_for_later, struct error *error)
{
    size_t room = is_for_later ? MOST_PENDING_COMMANDS / 2 : MOST_PENDING_COMMANDS;
    bool may_start_profile = event->kind == EVENT_INJECT || event->kind == EVENT_LIMITS;
    if (commands->pending_count >= room)
        return fail(error, "the limit of %zu commands are waiting already", room);
    if (may_start_profile && commands->world->conditions.profile_count >= CONDITIONS_MAX_PROFILES)
        return fail(error, "the limit of %d ramps and series are playing already",
                    CONDITIONS_MAX_PROFILES);
    return true;
}

/*
 * An event happens at the next tick, or at its own time if that is later. Keeps it if it
 * succeeds.
 */
static bool schedule(struct command_server *commands, struct json_writer *writer,
                     struct request *request, struct error *error)
{
    const struct world *world = commands->world;
    int64_t next_tick = commands->roster->has_started ? world->tick + 1 : 0;
    int64_t tick = scenario_tick_at(world->scenario, given_or(request->event.at_s, 0));
    if (tick < next_tick)
        tick = next_tick;
    if (tick >= world->last_tick)
        return fail(error, "the run ends before that, at %.10g s",
                    scenario_time_at(world->scenario, world->last_tick));
    if (!has_room(commands, &request->event, tick > next_tick, error))
        return false;

    struct error note;
    commands->pending[commands->pending_count].request = request;
    commands->pending[commands->pending_count++].tick = tick;
    write_time(commands, writer, tick);
    json_verbatim(writer, "event", request->event.json);
    if (note_on_event(world->scenario, &request->event, &note))
        json_text(writer, "note", note.text);
    return true;
}

static bool answer(struct command_server *commands, struct json_writer *writer,
                   const struct packet *packet, struct error *error)
{
    if (packet->had_more_parts)
        return fail(error, "a command is one message part");
    struct request *request = request_parse(packet->bytes, packet->length, commands->world->grid,
                                            commands->world->scenario->seed, error);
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
        socket_open(service->context, ZMQ_REP, QUEUE_LENGTH, SOCKET_MAX_MESSAGE_SIZE);
    watcher_start(&commands->watcher, &service->loop, commands->socket, on_command, commands);
}

void command_server_close(struct command_server *commands)
{
    for (size_t i = 0; i < commands->pending_count; i++)
        request_destroy(commands->pending[i].request);
    socket_close(commands->socket);
    buffer_release(&commands->reply);
}

void command_server_apply_due(struct command_server *commands)
{
    size_t kept = 0;
    for (size_t i = 0; i < commands->pending_count; i++) {
        if (commands->pending[i].tick > commands->world->tick) {
            commands->pending[kept++] = commands->pending[i];
            continue;
        }
        world_apply(commands->world, &commands->pending[i].request->event, "command");
        request_destroy(commands->pending[i].request);
    }
    commands->pending_count = kept;
}
