#include "gridsim/world/telemetry.h"

#include <stdio.h>

#include "common/json/parse.h"
#include "gridsim/world/trace.h"

enum {
    ID_SIZE = 16,
    MISSED_FRAMES_UNTIL_DOWN = 2
};

static const char *const mode_names[AGENT_MODE_COUNT] = {"running", "alone", "joining", "blind",
                                                         "stopped"};
static const char *const link_state_names[LINK_STATE_COUNT] = {"silent", "one_way", "live"};

/* NULL if the agent has stopped reporting. */
static const struct agent_status *current_status(const struct world *world, size_t bus)
{
    const struct bus_interface *interface = &world->interfaces[bus];
    int64_t patience = world->timeout_ticks + MISSED_FRAMES_UNTIL_DOWN * world->telemetry_ticks;
    bool is_current =
        interface->status_tick >= 0 && world->tick - interface->status_tick <= patience;
    return is_current ? &interface->status : NULL;
}

static struct link_status status_of_end(const struct world *world, size_t end)
{
    size_t bus = end_bus(&world->communication->graph, end);
    struct link_status status = *world_link_status(world, end);
    status.age_ticks += (uint32_t)(world->tick - world->interfaces[bus].status_tick);
    if (!current_status(world, bus) || world->faults.buses[bus].stopped) {
        status.state = LINK_SILENT;
        status.sigma_plus = status.sigma_minus = 0;
    }
    return status;
}

/* An impairment appears only while there is one. */
static void write_impairment(struct json_writer *writer, const char *key,
                             const struct impairment *impairment)
{
    if (!impairment_is_none(impairment))
        schema_write(writer, key, &impairment_schema, impairment);
}

static void write_bus(const struct world *world, struct json_writer *writer, size_t bus)
{
    const struct grid_state *state = world->state;
    const struct agent_status *status = current_status(world, bus);
    const struct bus_faults *faults = &world->faults.buses[bus];
    bool is_live = state->islands->bus_live[bus];
    bool has_values = status && (status->mode == AGENT_RUNNING || status->mode == AGENT_ALONE);
    char id[ID_SIZE];
    snprintf(id, sizeof id, "%d", world->grid->buses[bus].id);

    json_open_object(writer, id);
    json_number(writer, "frequency_hz",
                is_live ? world->grid->nominal_hz + state->frequency_hz[bus] : NAN);
    json_number(writer, "voltage_pu", state->voltage_pu[bus]);
    json_number(writer, "angle_deg", state->angle_deg[bus]);
    json_number(writer, "injection_mw", state->injection_mw[bus]);
    json_boolean(writer, "dead", !is_live);
    const char *absence = world->communication->has_agent[bus] ? "down" : "none";
    json_text(writer, "agent", status ? mode_names[status->mode] : absence);
    json_number(writer, "mu", has_values ? status->mu : NAN);
    json_number(writer, "psi", has_values ? status->psi : NAN);
    write_impairment(writer, "measurements", &faults->measurements);
    write_impairment(writer, "setpoints", &faults->setpoints);
    if (!noise_is_none(&faults->noise))
        schema_write(writer, "noise", &noise_schema, &faults->noise);
    json_close_object(writer);
}

static void write_unit(const struct world *world, struct json_writer *writer, size_t unit)
{
    const struct grid_state *state = world->state;
    json_open_object(writer, world->grid->units[unit].name);
    json_number(writer, "setpoint_mw", state->setpoint_mw[unit]);
    json_number(writer, "output_mw", state->output_mw[unit]);
    json_number(writer, "reactive_mvar", state->reactive_mvar[unit]);
    json_number(writer, "min_mw", state->min_mw[unit]);
    json_number(writer, "max_mw", state->max_mw[unit]);
    json_boolean(writer, "online", state->unit_online[unit]);
    json_close_object(writer);
}

/* Each end holds half of a sigma, and sees the other's upper limit as its lower. */
static void write_line(const struct world *world, struct json_writer *writer, size_t line)
{
    json_open_object(writer, world->grid->lines[line].name);
    json_number(writer, "flow_mw", world->state->flow_mw[line]);
    json_boolean(writer, "closed", world->state->line_closed[line]);
    if (world->limit_of_line[line] && world->communication->links_are_lines) {
        struct link_status from = status_of_end(world, line_end(line, false));
        struct link_status to = status_of_end(world, line_end(line, true));
        json_number(writer, "sigma_plus", from.sigma_plus + to.sigma_minus);
        json_number(writer, "sigma_minus", from.sigma_minus + to.sigma_plus);
    }
    json_close_object(writer);
}

static void write_link(const struct world *world, struct json_writer *writer, size_t end)
{
    const struct grid *graph = &world->communication->graph;
    struct link_status status = status_of_end(world, end);
    const struct traffic *traffic = &status.traffic;
    double tick_ms = world->scenario->control.tick_ms;
    double lost_real =
        world->interfaces[end_bus(graph, end)].lacks_counts ? NAN : (double)traffic->lost_real;

    json_open_object(writer, NULL);
    json_integer(writer, "from", graph->buses[end_far_bus(graph, end)].id);
    json_integer(writer, "to", graph->buses[end_bus(graph, end)].id);
    json_text(writer, "line", graph->lines[end_line(end)].name);
    json_text(writer, "state", link_state_names[status.state]);
    json_boolean(writer, "cut", world->faults.links[end].cut);
    json_number(writer, "age_ms", status.age_ticks * tick_ms);
    json_number(writer, "delay_ms",
                traffic->received > 0 ? traffic->delay_ticks / traffic->received * tick_ms : NAN);
    json_integer(writer, "received", traffic->received);
    json_integer(writer, "lost", traffic->lost);
    json_number(writer, "lost_injected", traffic->lost - lost_real);
    json_number(writer, "lost_real", lost_real);
    json_integer(writer, "duplicated", traffic->duplicated);
    json_integer(writer, "reordered", traffic->reordered);
    write_impairment(writer, "injected", &world->faults.links[end].impairment);
    tamper_codec.write(writer, "tamper", &world->faults.links[end].tamper);
    json_close_object(writer);
}

static void write_map(const struct world *world, struct json_writer *writer, const char *key,
                      size_t count,
                      void (*write_member)(const struct world *, struct json_writer *, size_t))
{
    json_open_object(writer, key);
    for (size_t i = 0; i < count; i++)
        write_member(world, writer, i);
    json_close_object(writer);
}

static void write_extremes(struct world *world, struct json_writer *writer)
{
    struct frequency_span *span = &world->meter.recent;
    json_number(writer, "lowest_frequency_hz", world->grid->nominal_hz + span->lowest_hz);
    json_number(writer, "highest_frequency_hz", world->grid->nominal_hz + span->highest_hz);
    *span = FREQUENCY_SPAN_EMPTY;
}

static void write_trouble(const struct world *world, struct json_writer *writer)
{
    struct warnings warnings = {0};
    warn_of_present(&warnings, world);
    warnings_write(writer, &warnings);
    if (world->has_failed)
        json_text(writer, "failure", world->failure.text);
}

void telemetry_write(struct world *world, struct json_writer *writer)
{
    const struct grid *grid = world->grid;
    const struct grid_state *state = world->state;
    double worst_hz = grid_state_worst_frequency_hz(grid, state);

    json_integer(writer, "tick", world->tick);
    json_number(writer, "time_s", state->time_s);
    json_number(writer, "frequency_hz", grid->nominal_hz + worst_hz);
    json_number(writer, "frequency_error_hz", fabs(worst_hz));
    write_extremes(world, writer);
    json_number(writer, "cost", grid_state_cost(grid, state, state->setpoint_mw));
    json_number(writer, "losses_mw", state->losses_mw);
    json_integer(writer, "islands", (int64_t)state->islands->count);
    json_integer(writer, "limit_violations", world->limit_violations);
    json_integer(writer, "true_limit_violations", world->true_limit_violations);
    trace_write_law(writer, world->scenario, world->is_external);
    write_trouble(world, writer);

    json_open_array(writer, "events");
    if (world->recent_events.length > 0)
        json_verbatim(writer, NULL, world->recent_events.bytes);
    buffer_clear(&world->recent_events);
    json_close_array(writer);

    write_map(world, writer, "buses", grid->bus_count, write_bus);
    write_map(world, writer, "units", grid->unit_count, write_unit);
    write_map(world, writer, "lines", grid->line_count, write_line);
    json_open_array(writer, "links");
    bool talks = world->scenario->control.law->value_count > 0;
    for (size_t end = 0; talks && end < 2 * world->communication->graph.line_count; end++)
        write_link(world, writer, end_opposite(end));
    json_close_array(writer);
}

/* The first member of a map, if the map has as many as the grid. An empty map gives itself. */
static const cJSON *first_of(const cJSON *frame, const char *key, size_t count)
{
    const cJSON *map = json_member(frame, key);
    if (!cJSON_IsObject(map) || (size_t)cJSON_GetArraySize(map) != count)
        return NULL;
    return count > 0 ? map->child : map;
}

bool telemetry_read_state(const cJSON *frame, const struct grid *grid, struct grid_state *state)
{
    const cJSON *bus = first_of(frame, "buses", grid->bus_count);
    const cJSON *unit = first_of(frame, "units", grid->unit_count);
    const cJSON *line = first_of(frame, "lines", grid->line_count);
    if (!bus || !unit || !line)
        return false;

    state->time_s = json_member_number(frame, "time_s");
    state->losses_mw = json_member_number(frame, "losses_mw");
    for (size_t i = 0; i < grid->bus_count; i++, bus = bus->next) {
        state->frequency_hz[i] =
            given_or(json_member_number(bus, "frequency_hz") - grid->nominal_hz, 0);
        state->voltage_pu[i] = json_member_number(bus, "voltage_pu");
        state->injection_mw[i] = json_member_number(bus, "injection_mw");
    }
    for (size_t i = 0; i < grid->unit_count; i++, unit = unit->next) {
        state->setpoint_mw[i] = json_member_number(unit, "setpoint_mw");
        state->output_mw[i] = json_member_number(unit, "output_mw");
        state->reactive_mvar[i] = json_member_number(unit, "reactive_mvar");
        state->min_mw[i] = json_member_number(unit, "min_mw");
        state->max_mw[i] = json_member_number(unit, "max_mw");
        state->unit_online[i] = cJSON_IsTrue(json_member(unit, "online"));
    }
    for (size_t i = 0; i < grid->line_count; i++, line = line->next) {
        state->flow_mw[i] = json_member_number(line, "flow_mw");
        state->line_closed[i] = cJSON_IsTrue(json_member(line, "closed"));
    }
    islands_find(state->islands, grid, state->line_closed, state->unit_online);
    return true;
}
