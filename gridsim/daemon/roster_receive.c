/* The roster's incoming frames: who may hold a bus, and which reports count. */
#include <arpa/inet.h>
#include <string.h>

#include "common/model/names.h"
#include "gridsim/daemon/seat.h"

static bool is_same_route(const struct route *first, const struct route *second)
{
    return first->length == second->length &&
           memcmp(first->bytes, second->bytes, first->length) == 0;
}

static bool has_living_holder(const struct roster *roster, const struct seat *seat)
{
    bool is_fresh =
        (double)(uv_now(&roster->service->loop) - seat->heard_ms) < roster->attendance.lease_ms;
    return seat->holder.length > 0 && is_fresh;
}

static void refuse(struct roster *roster, struct route *route, bool is_final, const char *reason)
{
    wire_encode_refusal(&roster->out, roster->frame->from, is_final, reason);
    roster_send_out(roster, route);
    roster->drops.unauthorised++;
}

/* Tells the neighbours, through their briefings, where a bus's agent now listens. */
static void publish_endpoint(struct roster *roster, size_t bus, const struct packet *packet)
{
    const struct grid *graph = &roster->world->communication->graph;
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
    for (size_t i = 0; i < graph->buses[bus].end_count; i++)
        roster->world->faults.buses[end_far_bus(graph, graph->buses[bus].ends[i])].revision++;
    if (roster->has_started)
        service_inform(roster->service, "bus %d has an agent at %s", graph->buses[bus].id,
                       endpoint.text);
}

/* Why an agent with these abilities cannot take this bus in this scenario; NULL if it can. */
static const char *find_mismatch(const struct world *world, size_t bus, unsigned abilities)
{
    const struct communication *communication = world->communication;
    bool talks = world->scenario->control.law->value_count > 0;
    if (!communication->has_agent[bus])
        return "the scenario's communication.agents puts no agent there";
    if (!communication->links_are_lines && !(abilities & FOLLOWS_GRAPH))
        return "the scenario has a communication graph of its own, and this agent does not declare "
               "that it follows one";
    if (talks && communication->sending.heartbeat_ticks > 1 && !(abilities & APPLIES_SENDING))
        return "the scenario holds messages back, and this agent does not declare that it can";
    return NULL;
}

static void take_hello(struct roster *roster, size_t bus, struct route *route,
                       const struct packet *packet)
{
    struct seat *seat = &roster->seats[bus];
    const char *mismatch = find_mismatch(roster->world, bus, roster->frame->hello.abilities);
    if (mismatch) {
        refuse(roster, route, true, mismatch);
        return;
    }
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
    attendance_hear(&roster->attendance, bus, uv_now(&roster->service->loop));
    seat->holder = *route;
    seat->abilities = roster->frame->hello.abilities;
    roster->world->is_external[bus] |= !(seat->abilities & IS_BUS_AGENT);
    seat->heard_ms = uv_now(&roster->service->loop);
    if (is_newcomer)
        seat->briefed_revision = NEVER_BRIEFED;
    publish_endpoint(roster, bus, packet);
    roster_brief_again(roster, bus);
}

static void stop_awaiting(struct roster *roster, struct seat *seat)
{
    roster->awaited -= seat->is_awaited && seat->is_expected;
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
               report->link_count != world->communication->graph.buses[bus].end_count) {
        roster->drops.malformed++;
    } else {
        attendance_hear(&roster->attendance, bus, uv_now(&roster->service->loop));
        if (use_report(roster, bus, report))
            seat->heard_ms = uv_now(&roster->service->loop);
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
