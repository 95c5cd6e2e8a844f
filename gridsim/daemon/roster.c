#include "gridsim/daemon/roster.h"

#include <errno.h>
#include <string.h>

#include "common/model/names.h"
#include "gridsim/daemon/seat.h"
#include "gridsim/world/abilities.h"

enum {
    BASE_QUEUE_LENGTH = 1000,
    QUEUE_LENGTH_PER_BUS = 8,
    SHORTEST_LEASE_MS = 1000,
    LEASE_TICKS = 25,
    FAREWELL_MS = 200,

    /*
     * What is repeated to every bus must not come faster than the agents can take it in. Or their
     * queues would grow, they would think gridsim gone, and a large grid would never start.
     */
    STANDBYS_PER_MS = 50,
    REPEATED_BRIEFINGS_PER_MS = 5,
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
        if (!roster->seats[i].key && roster->world->communication->has_agent[i])
            return fail(error,
                        "--keys: no key for bus %d; make keys for this grid with \"ofcnet keys\"",
                        grid->buses[i].id);
    return true;
}

/* On the wall clock, a tick does not wait for an agent that is known to be down. */
static void await_all(struct roster *roster)
{
    const struct communication *communication = roster->world->communication;
    roster->awaited = 0;
    for (size_t i = 0; i < communication->agent_count; i++) {
        size_t bus = communication->agents[i];
        struct seat *seat = &roster->seats[bus];
        seat->is_awaited = true;
        seat->is_expected = roster->lockstep || !roster->attendance.attendees[bus].is_down;
        roster->awaited += seat->is_expected;
    }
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
        if (roster->seats[i].key && strcmp(roster->seats[i].key, key) == 0)
            return true;
    return false;
}

bool roster_send_out(struct roster *roster, struct route *route)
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

void roster_brief_if_changed(struct roster *roster, size_t bus)
{
    const struct grid *graph = &roster->world->communication->graph;
    struct seat *seat = &roster->seats[bus];
    if (seat->briefed_revision == roster->world->faults.buses[bus].revision)
        return;

    struct briefing *briefing = world_brief(roster->world, bus);
    briefing->lockstep = roster->lockstep;
    briefing->speed = roster->speed;
    check_abilities(roster, bus, briefing);
    for (size_t i = 0; i < briefing->link_count; i++) {
        const struct seat *far_seat = &roster->seats[end_far_bus(graph, graph->buses[bus].ends[i])];
        briefing->links[i].endpoint = far_seat->is_met ? far_seat->endpoint.text : NULL;
        briefing->links[i].key = far_seat->key;
    }
    struct header header = header_for(roster, bus);
    wire_encode_head(&roster->out, FRAME_BRIEFING, &header);
    briefing_write(briefing, &roster->out);
    if (roster_send_out(roster, &seat->holder))
        seat->briefed_revision = briefing->revision;
    seat->briefed_ms = uv_now(&roster->service->loop);
    briefing_destroy(briefing);
}

/* Has there been time, since then, for a frame to each agent at this rate? */
static bool has_had_time(const struct roster *roster, uint64_t then_ms, size_t frames_per_ms)
{
    return uv_now(&roster->service->loop) - then_ms >=
           roster->world->communication->agent_count / frames_per_ms;
}

void roster_brief_again(struct roster *roster, size_t bus)
{
    if (has_had_time(roster, roster->seats[bus].briefed_ms, REPEATED_BRIEFINGS_PER_MS))
        roster->seats[bus].briefed_revision = NEVER_BRIEFED;
    roster_brief_if_changed(roster, bus);
}

void roster_check_attendance(struct roster *roster)
{
    const struct world *world = roster->world;
    for (size_t i = 0; i < world->communication->agent_count; i++) {
        size_t bus = world->communication->agents[i];
        const struct seat *seat = &roster->seats[bus];
        if (seat->holder.length == 0) {
            attendance_lose(&roster->attendance, bus);
            continue;
        }
        attendance_check(&roster->attendance, bus, !seat->is_awaited,
                         uv_now(&roster->service->loop));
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
        roster_brief_if_changed(roster, bus);
    if (seat->holder.length > 0) {
        wire_encode_measurement(&roster->out, measurement);
        roster_send_out(roster, &seat->holder);
    }
}

void roster_send_standby(struct roster *roster)
{
    if (!has_had_time(roster, roster->standby_ms, STANDBYS_PER_MS))
        return;
    roster->standby_ms = uv_now(&roster->service->loop);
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
    const struct communication *communication = roster->world->communication;
    for (size_t i = 0; i < communication->agent_count; i++) {
        size_t bus = communication->agents[i];
        send_measurement(roster, bus, world_measure(roster->world, bus));
    }
}

void roster_send_end(struct roster *roster)
{
    for (size_t bus = 0; bus < roster->world->grid->bus_count; bus++) {
        struct header header = header_for(roster, bus);
        wire_encode_head(&roster->out, FRAME_END, &header);
        if (roster->seats[bus].holder.length > 0)
            roster_send_out(roster, &roster->seats[bus].holder);
    }
}

void roster_probe_awaited(struct roster *roster)
{
    for (size_t bus = 0; bus < roster->world->grid->bus_count; bus++) {
        struct seat *seat = &roster->seats[bus];
        if (seat->is_awaited && seat->holder.length > 0)
            roster_brief_again(roster, bus);
    }
}

struct bus_list roster_list_missing(const struct roster *roster)
{
    struct bus_list list = {0};
    for (size_t bus = 0; bus < roster->world->grid->bus_count; bus++)
        if (roster->seats[bus].holder.length == 0 && roster->world->communication->has_agent[bus])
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
