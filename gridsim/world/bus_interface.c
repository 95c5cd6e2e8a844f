/* What one agent gets to know: its briefing and its measurements. */
#include "gridsim/world/world.h"

static struct briefed_gains brief_gains(const struct world *world, struct arena *arena,
                                        enum ofcnet_scope scope, size_t member)
{
    return (struct briefed_gains){
        .own = gain_table_pick(&world->tuning.gains, arena, scope, member),
        .legacy = gain_table_pick(&world->tuning.legacy_gains, arena, scope, member),
    };
}

static struct briefed_unit brief_unit(const struct world *world, struct arena *arena, size_t index)
{
    const struct unit *unit = &world->grid->units[index];
    double droop_factor = world->scenario->control.droop_factor;
    return (struct briefed_unit){
        .name = unit->name,
        .controlled = unit->controlled,
        .droop_mw_per_hz = droop_factor * unit->droop_mw_per_hz,
        .inertia_mw_s_per_hz = droop_factor * unit_inertia(unit, world->grid->nominal_hz),
        .cost = unit->cost,
        .gains = brief_gains(world, arena, OFCNET_EACH_UNIT, index),
    };
}

static struct briefed_line brief_line(const struct world *world, struct arena *arena, size_t end)
{
    const struct grid *grid = world->grid;
    size_t index = end_line(end);
    struct briefed_line line = {
        .line = (int)index,
        .neighbour = grid->buses[end_far_bus(grid, end)].id,
        .susceptance_mw_per_rad = line_susceptance(grid, &grid->lines[index]),
        .min_mw = -INFINITY,
        .max_mw = INFINITY,
        .gains = brief_gains(world, arena, OFCNET_EACH_LINE, index),
    };
    const struct line_limit *limit = world->limit_of_line[index];
    if (limit) {
        double start_mw = end_sign(end) * world->start_flow_mw[index];
        line.min_mw = (limit->end == end ? limit->min_mw : -limit->max_mw) - start_mw;
        line.max_mw = (limit->end == end ? limit->max_mw : -limit->min_mw) - start_mw;
    }
    return line;
}

static struct briefed_link brief_link(const struct world *world, size_t end)
{
    const struct grid *graph = &world->communication->graph;
    const size_t *line_of_link = world->communication->line_of_link;
    struct briefed_link link = {
        .link = (int)end_line(end),
        .neighbour = graph->buses[end_far_bus(graph, end)].id,
        .along = -1,
        .impairment = faults_on_link(&world->faults, end),
        .tamper = world->faults.links[end].tamper,
    };
    if (line_of_link)
        link.along = (int)end_position(world->grid, line_end(line_of_link[end_line(end)], end % 2));
    return link;
}

struct briefing *world_brief(const struct world *world, size_t bus)
{
    const struct scenario *scenario = world->scenario;
    const struct bus *site = &world->grid->buses[bus];
    const struct bus *vertex = &world->communication->graph.buses[bus];
    const struct bus_faults *faults = &world->faults.buses[bus];
    struct briefing *briefing = briefing_create();
    *briefing = (struct briefing){
        .run = (int)world->run,
        .revision = faults->revision,
        .bus = site->id,
        .incarnation = faults->incarnation,
        .stopped = faults->stopped,
        .seed = scenario->seed,
        .tick_s = scenario_tick_s(scenario),
        .speed = 1,
        .timeout_s = scenario->control.timeout_s,
        .law = scenario->control.law_name,
        .coupling = scenario->control.coupling,
        .mu_max = world->tuning.mu_max,
        .central = bus == world->tuning.central_bus,
        .impairment = faults_on_measurements(&world->faults, bus),
        .unit_count = site->unit_count,
        .line_count = site->end_count,
        .link_count = vertex->end_count,
        .links_are_lines = world->communication->links_are_lines,
        .sending = world->communication->sending,
    };
    struct arena *arena = &briefing->arena;
    briefing->gains = brief_gains(world, arena, OFCNET_EACH_BUS, bus);
    briefing->units = ARENA_NEW(arena, struct briefed_unit, site->unit_count);
    briefing->lines = ARENA_NEW(arena, struct briefed_line, site->end_count);
    briefing->links = ARENA_NEW(arena, struct briefed_link, vertex->end_count);
    for (size_t i = 0; i < site->unit_count; i++)
        briefing->units[i] = brief_unit(world, arena, site->units[i]);
    for (size_t i = 0; i < site->end_count; i++)
        briefing->lines[i] = brief_line(world, arena, site->ends[i]);
    for (size_t i = 0; i < vertex->end_count; i++)
        briefing->links[i] = brief_link(world, vertex->ends[i]);
    return briefing;
}

static double sensor_error(struct bus_interface *interface, double bias, double deviation)
{
    return deviation > 0 ? bias + deviation * random_normal(&interface->sensor_noise) : bias;
}

/* While no setpoints come, this is the age that the last ones had when they came. */
static uint16_t setpoint_age_ticks(const struct world *world, const struct bus_interface *interface,
                                   bool is_obeyed)
{
    int64_t applied_tick = is_obeyed ? world->tick - 1 : interface->obeyed_tick;
    int64_t age_ticks = applied_tick - interface->setpoint_path.newest_tick;
    return (uint16_t)(age_ticks < MOST_SETPOINT_AGE_TICKS ? age_ticks : MOST_SETPOINT_AGE_TICKS);
}

/* Asks whether its own bus is live: looking that up by line would miss the cache. */
static void read_lines(struct world *world, size_t bus, struct line_reading *restrict lines)
{
    const struct grid_state *state = world->state;
    const struct bus *site = &world->grid->buses[bus];
    const struct noise *noise = &world->faults.buses[bus].noise;
    bool is_live = state->islands->bus_live[bus];
    for (size_t i = 0; i < site->end_count; i++) {
        size_t line = end_line(site->ends[i]);
        double change_mw =
            end_sign(site->ends[i]) * (state->flow_mw[line] - world->start_flow_mw[line]);
        lines[i].flow_mw =
            change_mw + sensor_error(&world->interfaces[bus], noise->flow_bias_mw, noise->flow_mw);
        lines[i].closed = is_live && state->line_closed[line];
    }
}

struct measurement *world_measure(struct world *world, size_t bus)
{
    const struct grid *grid = world->grid;
    const struct grid_state *state = world->state;
    const struct bus *site = &grid->buses[bus];
    const struct bus_faults *faults = &world->faults.buses[bus];
    const struct noise *noise = &faults->noise;
    struct bus_interface *interface = &world->interfaces[bus];
    struct measurement *measurement = interface->measurement;

    measurement->header = (struct header){world->run, (uint32_t)site->id, (uint32_t)world->tick};
    measurement->revision = (uint32_t)faults->revision;
    measurement->wants_status = world->wants_status && world_is_telemetry_tick(world);
    measurement->obeyed = world->tick - interface->obeyed_tick <= world->timeout_ticks;
    if (site->unit_count > 0)
        measurement->setpoint_age_ticks = setpoint_age_ticks(world, interface, measurement->obeyed);
    measurement->frequency_hz =
        state->frequency_hz[bus] +
        sensor_error(interface, noise->frequency_bias_hz, noise->frequency_hz);

    for (size_t i = 0; i < site->unit_count; i++) {
        size_t unit = site->units[i];
        measurement->units[i] = (struct unit_reading){
            .applied_mw = state->setpoint_mw[unit],
            .min_mw = state->min_mw[unit] - grid->units[unit].p0_mw,
            .max_mw = state->max_mw[unit] - grid->units[unit].p0_mw,
            .online = state->unit_online[unit] && state->islands->bus_live[bus],
        };
    }
    read_lines(world, bus, measurement_lines(measurement));
    return measurement;
}
