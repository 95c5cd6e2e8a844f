#include "gridsim/daemon/desk.h"

#include "common/model/notes.h"
#include "config.h"

enum {
    QUEUE_LENGTH = 16
};

static void write_time(const struct desk *desk, struct json_writer *writer, int64_t tick)
{
    json_boolean(writer, "ok", true);
    json_integer(writer, "run", desk->world->run);
    json_integer(writer, "tick", tick);
    json_number(writer, "time_s", scenario_time_at(desk->world->scenario, tick));
}

static void answer_question(const struct desk *desk, struct json_writer *writer,
                            enum request_kind kind)
{
    write_time(desk, writer, desk->world->tick);
    json_text(writer, "version", OFCNET_VERSION);
    json_boolean(writer, "started", desk->roster->has_started);
    json_boolean(writer, "lockstep", desk->roster->lockstep);
    json_number(writer, "speed", desk->roster->speed);
    if (kind == REQUEST_SCENARIO)
        json_tree(writer, "scenario", desk->world->scenario->document);
}

/*
 * Half of the room is kept for the next tick, so that waiting events cannot lock an
 * operator out.
 */
static bool has_room(const struct desk *desk, const struct event *event, bool is_for_later,
                     struct error *error)
{
    size_t room = is_for_later ? DESK_MAX_PENDING / 2 : DESK_MAX_PENDING;
    bool may_start_course = event->kind == EVENT_INJECT || event->kind == EVENT_LIMITS;
    if (desk->pending_count >= room)
        return fail(error, "the limit of %zu commands are waiting already", room);
    if (may_start_course && desk->world->conditions.course_count >= CONDITIONS_MAX_COURSES)
        return fail(error, "the limit of %d ramps and series are playing already",
                    CONDITIONS_MAX_COURSES);
    return true;
}

/*
 * An event happens at the next tick, or at its own time if that is later. Keeps it if it
 * succeeds.
 */
static bool schedule(struct desk *desk, struct json_writer *writer, struct request *request,
                     struct error *error)
{
    const struct world *world = desk->world;
    int64_t next_tick = desk->roster->has_started ? world->tick + 1 : 0;
    int64_t tick = scenario_tick_at(world->scenario, given_or(request->event.at_s, 0));
    if (tick < next_tick)
        tick = next_tick;
    if (tick >= world->last_tick)
        return fail(error, "the run ends before that, at %.10g s",
                    scenario_time_at(world->scenario, world->last_tick));
    if (!has_room(desk, &request->event, tick > next_tick, error))
        return false;

    struct error note;
    desk->pending[desk->pending_count].request = request;
    desk->pending[desk->pending_count++].tick = tick;
    write_time(desk, writer, tick);
    json_verbatim(writer, "event", request->event.json);
    if (note_on_event(world->scenario, &request->event, &note))
        json_text(writer, "note", note.text);
    return true;
}

static bool answer(struct desk *desk, struct json_writer *writer, const struct packet *packet,
                   struct error *error)
{
    if (packet->had_more_parts)
        return fail(error, "a command is one message part");
    struct request *request = request_parse(packet->bytes, packet->length, desk->world->grid,
                                            desk->world->scenario->seed, error);
    if (!request)
        return false;
    bool is_question = request->kind != REQUEST_EVENT;
    if (is_question)
        answer_question(desk, writer, request->kind);
    else if (schedule(desk, writer, request, error))
        return true;
    request_destroy(request);
    return is_question;
}

static void on_command(void *data)
{
    struct desk *desk = data;
    struct packet packet;
    if (!socket_receive(desk->socket, &packet))
        return;

    struct error error;
    struct json_writer writer = {.out = &desk->reply};
    buffer_clear(&desk->reply);
    json_open_object(&writer, NULL);
    if (!answer(desk, &writer, &packet, &error)) {
        json_boolean(&writer, "ok", false);
        json_text(&writer, "error", error.text);
        desk->refusals++;
    }
    json_close_object(&writer);
    packet_release(&packet);
    socket_send(desk->socket, desk->reply.bytes, desk->reply.length);
}

void desk_open(struct desk *desk, struct service *service, const struct roster *roster)
{
    desk->world = roster->world;
    desk->roster = roster;
    desk->socket = socket_open(service->context, ZMQ_REP, QUEUE_LENGTH, SOCKET_MAX_MESSAGE_SIZE);
    watcher_start(&desk->watcher, &service->loop, desk->socket, on_command, desk);
}

void desk_close(struct desk *desk)
{
    for (size_t i = 0; i < desk->pending_count; i++)
        request_destroy(desk->pending[i].request);
    socket_close(desk->socket);
    buffer_release(&desk->reply);
}

void desk_apply_due(struct desk *desk)
{
    size_t kept = 0;
    for (size_t i = 0; i < desk->pending_count; i++) {
        if (desk->pending[i].tick > desk->world->tick) {
            desk->pending[kept++] = desk->pending[i];
            continue;
        }
        world_apply(desk->world, &desk->pending[i].request->event, "command");
        request_destroy(desk->pending[i].request);
    }
    desk->pending_count = kept;
}
