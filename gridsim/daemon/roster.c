#include "gridsim/daemon/roster.h"

#include <arpa/inet.h>
#include <errno.h>
#include <string.h>

#include "common/model/names.h"
#include "gridsim/world/abilities.h"

enum {
    BASE_QUEUE_LENGTH = 1000,
    QUEUE_LENGTH_PER_BUS = 8,
    ROUTE_SIZE = 255,
    SHORTEST_LEASE_MS = 1000,
    LEASE_TICKS = 25,
    FAREWELL_MS = 200,
    NEVER_BRIEFED = -1,
};

/* ZeroMQ's name for one connection. */
struct route {
    size_t length; /* 0 for none */
    char bytes[ROUTE_SIZE];
};

struct seat {
    struct route holder;
    struct endpoint endpoint; /* empty until the first hello */
    const char *key;
    uint64_t heard_ms;
    int briefed_revision;
    unsigned abilities; /* that its holder has declared */
    bool is_awaited;
    bool is_met; /* its agent has said hello */
};

static bool assign_keys(struct roster *roster, const struct keys *keys, struct error *error)
{
    const struct grid *grid = roster->world->grid;
    if (!keys->operator_key)
        return fail(error, "--keys: these are not gridsim's keys; give it gridsim.key");
    for (size_t i = 0; i < keys->bus_count; i++) {
        size_t bus = 0;
        if (find_bus(grid, keys->buses[i].bus, &bus, error))
            roster->seats[bus].key = keys->buses[i].key;
    }
    for (size_t i = 0; i < grid->bus_count; i++)
        if (!roster->seats[i].key)
            return fail(error,
                        "--keys: no key for bus %d; make keys for this grid with \"ofcnet keys\"",
                        grid->buses[i].id);
    return true;
}

static void await_all(struct roster *roster)
{
    roster->awaited = roster->world->grid->bus_count;
    for (size_t i = 0; i < roster->awaited; i++)
        roster->seats[i].is_awaited = true;
}

bool roster_open(struct roster *roster, struct service *service, struct world *world, double speed,
                 bool lockstep, struct error *error)
{
    size_t bus_count = world->grid->bus_count;
    *roster = (struct roster){
        .service = service,
        .world = world,
        .speed = speed,
        .lockstep = lockstep,
        .queue_length = BASE_QUEUE_LENGTH + QUEUE_LENGTH_PER_BUS * (int)bus_count,
    };
    roster->seats = ARENA_NEW(&roster->arena, struct seat, bus_count);
    attendance_init(
        &roster->attendance, &roster->arena, world,
        at_least(LEASE_TICKS * world->scenario->control.tick_ms / speed, SHORTEST_LEASE_MS));
    roster->frame = wire_frame_create(&roster->arena);
    roster->socket = socket_open(service_context(service), ZMQ_ROUTER, roster->queue_length,
                                 SOCKET_MAX_MESSAGE_SIZE);
    socket_set(roster->socket, ZMQ_ROUTER_MANDATORY, 1);
    socket_set(roster->socket, ZMQ_LINGER, FAREWELL_MS);
    for (size_t i = 0; i < bus_count; i++)
        world->interfaces[i].measurement->takes_counts = true;
    await_all(roster);
    return !service->keys || assign_keys(roster, service->keys, error);
}

void roster_close(struct roster *roster)
{
    socket_close(roster->socket);
    buffer_release(&roster->out);
    arena_release(&roster->arena);
}

bool roster_knows_key(const struct roster *roster, const char *key)
{
    for (size_t i = 0; i < roster->world->grid->bus_count; i++)
        if (strcmp(roster->seats[i].key, key) == 0)
            return true;
    return false;
}

/* Sends `out`. A connection that has gone is forgotten; one that is full only loses this frame. */
static bool send_out(struct roster *roster, struct route *route)
{
    if (zmq_send(roster->socket, route->bytes, route->length, ZMQ_DONTWAIT | ZMQ_SNDMORE) >= 0)
        return socket_send(roster->socket, roster->out.bytes, roster->out.length);
    if (errno == EHOSTUNREACH)
        route->length = 0;
    return false;
}

static struct header header_for(const struct roster *roster, size_t bus)
{
    const struct world *world = roster->world;
    return (struct header){world->run, (uint32_t)world->grid->buses[bus].id, (uint32_t)world->tick};
}

static void check_abilities(struct roster *roster, size_t bus, const struct briefing *briefing)
{
    struct world *world = roster->world;
    unsigned *unapplied = &world->interfaces[bus].unapplied_faults;
    bool uses_links = world->scenario->control.law->value_count > 0;
    unsigned lacking = abilities_needed(briefing, uses_links) & ~roster->seats[bus].abilities;
    if ((lacking & ~*unapplied) == 0)
        return;
    *unapplied |= lacking;
    struct warnings warnings = {0};
    warn_of_unapplied_faults(&warnings, world);
    service_warn(roster->service, "warning: %s", warnings.sentences[0].text);
}

static void brief_if_changed(struct roster *roster, size_t bus)
{
    const struct grid *grid = roster->world->grid;
    struct seat *seat = &roster->seats[bus];
    if (seat->briefed_revision == roster->world->faults.buses[bus].revision)
        return;

    struct briefing *briefing = world_brief(roster->world, bus);
    briefing->lockstep = roster->lockstep;
    briefing->speed = roster->speed;
    check_abilities(roster, bus, briefing);
    for (size_t i = 0; i < briefing->line_count; i++) {
        const struct seat *far_seat = &roster->seats[end_far_bus(grid, grid->buses[bus].ends[i])];
        briefing->lines[i].endpoint = far_seat->is_met ? far_seat->endpoint.text : NULL;
        briefing->lines[i].key = far_seat->key;
    }
    struct header header = header_for(roster, bus);
    wire_encode_head(&roster->out, FRAME_BRIEFING, &header);
    briefing_write(briefing, &roster->out);
    if (send_out(roster, &seat->holder))
        seat->briefed_revision = briefing->revision;
    briefing_destroy(briefing);
}

static bool is_same_route(const struct route *first, const struct route *second)
{
    return first->length == second->length &&
           memcmp(first->bytes, second->bytes, first->length) == 0;
}

static uint64_t now_ms(const struct roster *roster)
{
    return uv_now(&roster->service->loop);
}

static bool has_living_holder(const struct roster *roster, const struct seat *seat)
{
    bool is_fresh = (double)(now_ms(roster) - seat->heard_ms) < roster->attendance.lease_ms;
    return seat->holder.length > 0 && is_fresh;
}

static void refuse(struct roster *roster, struct route *route, bool is_final, const char *reason)
{
    wire_encode_refusal(&roster->out, roster->frame->from, is_final, reason);
    send_out(roster, route);
    roster->drops.unauthorised++;
}

/* Tells the neighbours, through their briefings, where a bus's agent now listens. */
static void publish_endpoint(struct roster *roster, size_t bus, const struct packet *packet)
{
    const struct grid *grid = roster->world->grid;
    struct seat *seat = &roster->seats[bus];
    struct hello hello = roster->frame->hello;
    const char *seen_at = zmq_msg_gets(&packet->message, "Peer-Address");
    if (hello.address.s_addr == INADDR_ANY && seen_at)
        inet_pton(AF_INET, seen_at, &hello.address);

    struct endpoint endpoint = endpoint_of(hello.address, hello.port);
    if (strcmp(endpoint.text, seat->endpoint.text) == 0)
        return;
    seat->endpoint = endpoint;
    seat->is_met = true;
    for (size_t i = 0; i < grid->buses[bus].end_count; i++)
        roster->world->faults.buses[end_far_bus(grid, grid->buses[bus].ends[i])].revision++;
    if (roster->has_started)
        service_inform(roster->service, "bus %d has an agent at %s", grid->buses[bus].id,
                       endpoint.text);
}

static void take_hello(struct roster *roster, size_t bus, struct route *route,
                       const struct packet *packet)
{
    struct seat *seat = &roster->seats[bus];
    if (!packet_is_from(packet, roster->service->keys, seat->key)) {
        refuse(roster, route, true,
               "this key is not that bus's; buses that share a process need keys made with the "
               "same --processes");
        return;
    }
    bool is_newcomer = !is_same_route(route, &seat->holder);
    if (is_newcomer && roster->lockstep && roster->has_started) {
        refuse(roster, route, true, "a bus cannot change hands once a lockstep run has started");
        return;
    }
    if (is_newcomer && has_living_holder(roster, seat)) {
        refuse(roster, route, false, "another agent holds it");
        return;
    }
    if (is_newcomer && roster->has_started)
        attendance_lose(&roster->attendance, bus);
    attendance_hear(&roster->attendance, bus, now_ms(roster));
    seat->holder = *route;
    seat->abilities = roster->frame->hello.abilities;
    roster->world->is_external[bus] |= !(seat->abilities & IS_BUS_AGENT);
    seat->heard_ms = now_ms(roster);
    seat->briefed_revision = NEVER_BRIEFED;
    publish_endpoint(roster, bus, packet);
    brief_if_changed(roster, bus);
}

static void stop_awaiting(struct roster *roster, struct seat *seat)
{
    roster->awaited -= seat->is_awaited;
    seat->is_awaited = false;
}

/* False if it is stale, or from the future. */
static bool use_report(struct roster *roster, size_t bus, const struct report *report)
{
    struct world *world = roster->world;
    int64_t age_ticks = world->tick - report->header.tick;
    if (report->standby) {
        if (report->ready && !roster->has_started)
            stop_awaiting(roster, &roster->seats[bus]);
        return true;
    }
    if (!roster->has_started || age_ticks < 0)
        return false;
    world->message_count += report->message_count;
    world->interfaces[bus].lacks_counts |= !report->has_counts;
    if (age_ticks > world->timeout_ticks || !world_receive(world, bus, report))
        return false;
    if (age_ticks == 0)
        stop_awaiting(roster, &roster->seats[bus]);
    return true;
}

static void take_report(struct roster *roster, size_t bus, const struct route *route,
                        const struct packet *packet)
{
    struct world *world = roster->world;
    struct seat *seat = &roster->seats[bus];
    const struct report *report = &roster->frame->report;

    if (!is_same_route(route, &seat->holder) ||
        !packet_is_from(packet, roster->service->keys, seat->key)) {
        roster->drops.unauthorised++;
    } else if (report->header.run != world->run) {
        roster->drops.foreign++;
    } else if (report->unit_count != world->grid->buses[bus].unit_count ||
               report->line_count != world->grid->buses[bus].end_count) {
        roster->drops.malformed++;
    } else {
        attendance_hear(&roster->attendance, bus, now_ms(roster));
        if (use_report(roster, bus, report))
            seat->heard_ms = now_ms(roster);
        else
            roster->drops.stale++;
    }
}

static void take_frame(struct roster *roster, struct route *route, const struct packet *packet)
{
    struct wire_frame *frame = roster->frame;
    struct error error;
    size_t bus = 0;
    bool is_sound = !packet->had_more_parts && wire_decode(frame, packet->bytes, packet->length) &&
                    frame->from <= INT32_MAX;
    bool is_known = is_sound && find_bus(roster->world->grid, (int)frame->from, &bus, &error);

    if (is_known && frame->type == FRAME_REPORT)
        take_report(roster, bus, route, packet);
    else if (is_known && frame->type == FRAME_HELLO)
        take_hello(roster, bus, route, packet);
    else if (is_sound && frame->type == FRAME_HELLO)
        refuse(roster, route, true, "the grid has no such bus");
    else
        roster->drops.malformed++;
}

void roster_read(struct roster *roster)
{
    for (int i = 0; i < roster->queue_length; i++) {
        struct route route;
        struct packet packet;
        int length = zmq_recv(roster->socket, route.bytes, ROUTE_SIZE, ZMQ_DONTWAIT);
        if (length < 0 || !socket_receive(roster->socket, &packet))
            return;
        route.length = length < ROUTE_SIZE ? (size_t)length : ROUTE_SIZE;
        take_frame(roster, &route, &packet);
        packet_release(&packet);
    }
}

void roster_check_attendance(struct roster *roster)
{
    const struct world *world = roster->world;
    for (size_t bus = 0; bus < world->grid->bus_count; bus++) {
        const struct seat *seat = &roster->seats[bus];
        if (seat->holder.length == 0) {
            attendance_lose(&roster->attendance, bus);
            continue;
        }
        attendance_check(&roster->attendance, bus, !seat->is_awaited, now_ms(roster));
        if (world->grid->buses[bus].unit_count > 0) {
            roster->due_setpoints++;
            roster->late_setpoints += seat->is_awaited;
        }
    }
    attendance_log(&roster->attendance);
}

static void send_measurement(struct roster *roster, size_t bus,
                             const struct measurement *measurement)
{
    struct seat *seat = &roster->seats[bus];
    if (seat->holder.length > 0)
        brief_if_changed(roster, bus);
    if (seat->holder.length > 0) {
        wire_encode_measurement(&roster->out, measurement);
        send_out(roster, &seat->holder);
    }
}

void roster_send_standby(struct roster *roster)
{
    for (size_t bus = 0; bus < roster->world->grid->bus_count; bus++) {
        /* Its readings are still zero; taking real ones would use up the sensors' noise. */
        struct measurement *blank = roster->world->interfaces[bus].measurement;
        blank->header = header_for(roster, bus);
        blank->revision = (uint32_t)roster->world->faults.buses[bus].revision;
        blank->standby = true;
        send_measurement(roster, bus, blank);
        blank->standby = false;
    }
}

void roster_send_measurements(struct roster *roster)
{
    roster->has_started = true;
    await_all(roster);
    for (size_t bus = 0; bus < roster->world->grid->bus_count; bus++)
        send_measurement(roster, bus, world_measure(roster->world, bus));
}

void roster_send_end(struct roster *roster)
{
    for (size_t bus = 0; bus < roster->world->grid->bus_count; bus++) {
        struct header header = header_for(roster, bus);
        wire_encode_head(&roster->out, FRAME_END, &header);
        if (roster->seats[bus].holder.length > 0)
            send_out(roster, &roster->seats[bus].holder);
    }
}

void roster_probe_awaited(struct roster *roster)
{
    for (size_t bus = 0; bus < roster->world->grid->bus_count; bus++) {
        struct seat *seat = &roster->seats[bus];
        if (seat->is_awaited && seat->holder.length > 0) {
            seat->briefed_revision = NEVER_BRIEFED;
            brief_if_changed(roster, bus);
        }
    }
}

struct bus_list roster_list_missing(const struct roster *roster)
{
    struct bus_list list = {0};
    for (size_t bus = 0; bus < roster->world->grid->bus_count; bus++)
        if (roster->seats[bus].holder.length == 0)
            bus_list_add(&list, roster->world->grid->buses[bus].id);
    return list;
}

struct bus_list roster_list_awaited(const struct roster *roster)
{
    struct bus_list list = {0};
    for (size_t bus = 0; bus < roster->world->grid->bus_count; bus++)
        if (roster->seats[bus].is_awaited)
            bus_list_add(&list, roster->world->grid->buses[bus].id);
    return list;
}
