#include "gridsim/world/world.h"

#include <stdlib.h>

#include "gridsim/world/footprint.h"
#include "readers/event_schema.h"

static void open_interface(struct world *world, size_t index)
{
    const struct bus *bus = &world->grid->buses[index];
    struct bus_interface *interface = &world->interfaces[index];
    uint64_t seed = (uint64_t)world->scenario->seed;

    interface->measurement =
        arena_allocate(&world->arena, 1, measurement_size(bus->unit_count, bus->end_count));
    interface->measurement->unit_count = (uint8_t)bus->unit_count;
    interface->measurement->line_count = (uint8_t)bus->end_count;
    interface->sensor_noise = random_stream(seed, RANDOM_SENSOR, (uint64_t)bus->id);
    interface->status_tick = -1;
    interface->ceiling_tick = -1;

    channel_init(&interface->setpoint_path, bus->unit_count * sizeof(struct setpoint), 0,
                 scenario_tick_s(world->scenario),
                 random_stream(seed, RANDOM_SETPOINT_PATH, (uint64_t)bus->id));
    channel_impair(&interface->setpoint_path, &world->faults.buses[index].setpoints);
}

struct world *world_create(const struct scenario *scenario, struct error *error)
{
    const struct grid *grid = &scenario->grid;
    struct world *world = allocate(1, sizeof *world);
    struct arena *arena = &world->arena;
    arena->is_packed = true;
    world->scenario = scenario;
    world->grid = grid;
    world->communication = &scenario->communication;
    world->state = grid_state_create(arena, grid);
    world->interfaces = ARENA_NEW(arena, struct bus_interface, grid->bus_count);
    world->limit_of_line = ARENA_NEW(arena, const struct line_limit *, grid->line_count);
    world->start_flow_mw = ARENA_NEW(arena, double, grid->line_count);
    world->ordered_mw = ARENA_NEW(arena, double, grid->unit_count);
    world->overriding_mw = ARENA_NEW(arena, double, grid->unit_count);
    world->is_external = ARENA_NEW(arena, bool, grid->bus_count);
    world->last_tick = scenario_tick_at(scenario, scenario->duration_s);
    world->timeout_ticks = scenario_tick_at(scenario, scenario->control.timeout_s);
    world->telemetry_ticks = scenario_tick_at(
        scenario, fmax(scenario->telemetry_ms, scenario->control.tick_ms) / MS_PER_S);

    conditions_init(&world->conditions, arena, grid, world->state);
    faults_init(&world->faults, arena, scenario);
    world->schedule = scenario_events_by_time(scenario, arena);
    for (size_t i = 0; i < grid->bus_count; i++)
        open_interface(world, i);
    /* Apart from the measurements, which every tick walks through. */
    for (size_t i = 0; i < grid->bus_count; i++)
        world->interfaces[i].status.links =
            ARENA_NEW(arena, struct link_status, world->communication->graph.buses[i].end_count);
    for (size_t i = 0; i < grid->unit_count; i++)
        world->overriding_mw[i] = NAN;
    for (size_t i = 0; i < scenario->line_limit_count; i++)
        world->limit_of_line[end_line(scenario->line_limits[i].end)] = &scenario->line_limits[i];

    world->plant = plant_create(scenario, world->state, error);
    if (!world->plant || !tuning_init(&world->tuning, arena, scenario, error)) {
        world_destroy(world);
        return NULL;
    }
    for (size_t i = 0; i < grid->line_count; i++)
        world->start_flow_mw[i] = world->state->flow_mw[i];
    frequency_meter_init(&world->meter, arena, scenario);
    frequency_meter_add(&world->meter, world->state);
    return world;
}

void world_destroy(struct world *world)
{
    if (!world)
        return;
    plant_destroy(world->plant);
    for (size_t i = 0; i < world->grid->bus_count; i++)
        channel_release(&world->interfaces[i].setpoint_path);
    conditions_release(&world->conditions);
    command_queue_release(&world->commands);
    buffer_release(&world->recent_events);
    arena_release(&world->arena);
    free(world);
}

void world_note_event(struct world *world, const char *source, const char *json)
{
    struct json_writer writer = {.out = &world->recent_events};
    if (world->recent_events.length > 0)
        buffer_append_text(&world->recent_events, ",");
    json_open_object(&writer, NULL);
    json_number(&writer, "time_s", world->state->time_s);
    json_text(&writer, "source", source);
    json_verbatim(&writer, "event", json);
    json_close_object(&writer);
}

static void apply(struct world *world, const struct event *event, const char *source)
{
    conditions_apply(&world->conditions, event);
    faults_apply(&world->faults, event);
    for (size_t i = 0; i < world->grid->bus_count; i++)
        channel_impair(&world->interfaces[i].setpoint_path, &world->faults.buses[i].setpoints);
    world_note_event(world, source, event->json);
    world->last_event_tick = world->tick;
}

bool world_schedule(struct world *world, struct request *request, int64_t *tick,
                    struct error *error)
{
    const struct event *event = &request->event;
    int64_t next_tick = world->has_begun ? world->tick + 1 : 0;
    *tick = scenario_tick_at(world->scenario, given_or(event->at_s, 0));
    if (*tick < next_tick)
        *tick = next_tick;
    if (*tick >= world->last_tick)
        return fail(error, "the run ends before that, at %.10g s",
                    scenario_time_at(world->scenario, world->last_tick));
    if (plant_traits[world->scenario->plant].is_equipment &&
        !event_check_for_equipment(event, world->grid, error))
        return false;
    return event_check_delays(event, world->scenario->control.tick_ms, error) &&
           (tamper_check(&event->tamper, &world->scenario->control, error) ||
            fail_at(error, "tamper")) &&
           footprint_check_event(world->scenario, &world->faults, event, world->last_tick - *tick,
                                 error) &&
           conditions_have_room(&world->conditions, event, error) &&
           command_queue_add(&world->commands, request, *tick, *tick > next_tick, error);
}

/* An event at the last tick or later could have no effect, so it does not happen. */
void world_begin_tick(struct world *world)
{
    const struct scenario *scenario = world->scenario;
    world->has_begun = true;
    if (world_is_over(world))
        return;
    for (struct request *request; (request = command_queue_take(&world->commands, world->tick));) {
        apply(world, &request->event, "command");
        request_destroy(request);
    }
    for (; world->next_event < scenario->event_count; world->next_event++) {
        const struct event *event = world->schedule[world->next_event];
        if (scenario_tick_at(scenario, event->at_s) > world->tick)
            break;
        apply(world, event, "scenario");
    }
    if (world->conditions.profile_count > 0)
        world->last_profile_tick = world->tick;
    conditions_update(&world->conditions, scenario_tick_s(scenario));
}

/* `failure` holds the place and the cause. */
static void end_in_failure(struct world *world, int64_t tick)
{
    error_add_source(&world->failure, "at %.10g s", scenario_time_at(world->scenario, tick));
    world->has_failed = true;
}

static void keep_status(struct bus_interface *interface, const struct report *report)
{
    struct link_status *links = interface->status.links;
    interface->status = report->status;
    interface->status.links = links;
    for (size_t i = 0; i < report->link_count; i++)
        links[i] = report->status.links[i];
    interface->status_tick = report->header.tick;
}

static void obey(struct world *world, size_t index, const struct setpoint *setpoints)
{
    const struct bus *bus = &world->grid->buses[index];
    world->interfaces[index].obeyed_tick = world->tick;
    for (size_t i = 0; i < bus->unit_count; i++)
        if (world->grid->units[bus->units[i]].controlled)
            world->ordered_mw[bus->units[i]] = setpoints[i].mw;
}

bool world_receive(struct world *world, size_t bus, const struct report *report)
{
    struct bus_interface *interface = &world->interfaces[bus];
    if (report->has_setpoints) {
        if (channel_pass(&interface->setpoint_path, report->header.tick))
            obey(world, bus, report->setpoints);
        else if (!channel_put(&interface->setpoint_path, report->header.tick, report->setpoints))
            return false;
        for (size_t i = 0; i < report->unit_count; i++) {
            const struct setpoint *setpoint = &report->setpoints[i];
            world->limit_violations +=
                setpoint->mw < setpoint->min_mw || setpoint->mw > setpoint->max_mw;
        }
    }
    if (report->has_status && report->header.tick > interface->status_tick)
        keep_status(interface, report);
    if (report->at_ceiling)
        interface->ceiling_tick = report->header.tick;
    if (report->diverged && !world->has_failed) {
        int id = world->grid->buses[bus].id;
        if (report->failure)
            error_set(&world->failure, "the law failed at bus %d: %s", id, report->failure);
        else
            error_set(&world->failure, "the controller at bus %d grew without bound", id);
        end_in_failure(world, world->tick);
    }
    return true;
}

const struct link_status *world_link_status(const struct world *world, size_t end)
{
    const struct grid *graph = &world->communication->graph;
    return &world->interfaces[end_bus(graph, end)].status.links[end_position(graph, end)];
}

/* A unit holds the last setpoint that reached it, within whatever its limits now are. */
static void take_setpoints(struct world *world, size_t index)
{
    const struct bus *bus = &world->grid->buses[index];
    struct bus_interface *interface = &world->interfaces[index];
    struct grid_state *state = world->state;
    const struct setpoint *news = channel_poll(&interface->setpoint_path, world->tick);
    if (news)
        obey(world, index, news);

    for (size_t i = 0; i < bus->unit_count; i++) {
        size_t unit = bus->units[i];
        const struct unit *data = &world->grid->units[unit];
        if (!unit_is_running(world->grid, state, unit)) {
            state->setpoint_mw[unit] = 0;
            continue;
        }
        double ordered_mw = given_or(world->overriding_mw[unit], world->ordered_mw[unit]);
        state->setpoint_mw[unit] =
            clamp(ordered_mw, state->min_mw[unit] - data->p0_mw, state->max_mw[unit] - data->p0_mw);
        if (state->setpoint_mw[unit] != ordered_mw && data->controlled)
            world->true_limit_violations++;
    }
}

void world_take_setpoints(struct world *world)
{
    for (size_t i = 0; i < world->grid->bus_count; i++)
        if (world->grid->buses[i].unit_count > 0)
            take_setpoints(world, i);
}

void world_advance(struct world *world)
{
    world_take_setpoints(world);
    bool is_ready = !world->conditions.has_switched ||
                    plant_reconfigure(world->plant, world->state, &world->failure);
    world->conditions.has_switched = false;
    if (!is_ready || !plant_step(world->plant, world->state, &world->failure))
        end_in_failure(world, world->tick + 1);
    frequency_meter_add(&world->meter, world->state);
    world->tick++;
    world->state->time_s = scenario_time_at(world->scenario, world->tick);
}
