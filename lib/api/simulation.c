#include "lib/simulation.h"

#include <stdlib.h>
#include <string.h>

#include "common/model/notes.h"
#include "lib/api/call.h"
#include "lib/api/scenario.h"
#include "lib/score/summary.h"

struct ofcnet_simulation {
    struct arena arena;
    struct scenario *scenario;
    struct simulation *simulation;
    struct ofcnet_state state;
    double *mu;
    struct buffer text;
    struct error note;
};

static void list_names(struct ofcnet_state *state, struct arena *arena, const struct grid *grid)
{
    int *bus_ids = ARENA_NEW(arena, int, grid->bus_count);
    const char **unit_names = ARENA_NEW(arena, const char *, grid->unit_count);
    const char **line_names = ARENA_NEW(arena, const char *, grid->line_count);
    for (size_t i = 0; i < grid->bus_count; i++)
        bus_ids[i] = grid->buses[i].id;
    for (size_t i = 0; i < grid->unit_count; i++)
        unit_names[i] = grid->units[i].name;
    for (size_t i = 0; i < grid->line_count; i++)
        line_names[i] = grid->lines[i].name;
    state->bus_ids = bus_ids;
    state->unit_names = unit_names;
    state->line_names = line_names;
}

/* The arrays are the engine's own, so a step has almost nothing to copy. */
static void expose_state(struct ofcnet_simulation *handle)
{
    const struct grid *grid = &handle->scenario->grid;
    const struct world *world = handle->simulation->world;
    const struct grid_state *state = world->state;
    handle->mu = ARENA_NEW(&handle->arena, double, grid->bus_count);
    for (size_t i = 0; i < grid->bus_count; i++)
        handle->mu[i] = world->communication->has_agent[i] ? 0 : NAN;
    handle->state = (struct ofcnet_state){
        .tick = -1,
        .nominal_hz = grid->nominal_hz,
        .bus_count = grid->bus_count,
        .frequency_hz = state->frequency_hz,
        .voltage_pu = state->voltage_pu,
        .angle_deg = state->angle_deg,
        .injection_mw = state->injection_mw,
        .mu = handle->mu,
        .bus_is_live = state->islands->bus_live,
        .unit_count = grid->unit_count,
        .setpoint_mw = state->setpoint_mw,
        .output_mw = state->output_mw,
        .min_mw = state->min_mw,
        .max_mw = state->max_mw,
        .reactive_mvar = state->reactive_mvar,
        .unit_is_online = state->unit_online,
        .line_count = grid->line_count,
        .flow_mw = state->flow_mw,
        .line_is_closed = state->line_closed,
        .tick_s = handle->scenario->control.tick_ms / MS_PER_S,
        .last_tick = world->last_tick,
        .telemetry_ticks = world->telemetry_ticks,
    };
    list_names(&handle->state, &handle->arena, grid);
}

static enum ofcnet_status start(struct ofcnet_simulation *handle,
                                const struct ofcnet_scenario *scenario, struct error *error)
{
    handle->scenario = handle_copy_scenario(scenario, error);
    if (!handle->scenario)
        return OFCNET_BAD_INPUT;
    handle->simulation = simulation_create(handle->scenario, error);
    if (!handle->simulation)
        return OFCNET_FAILED;
    expose_state(handle);
    return OFCNET_OK;
}

enum ofcnet_status ofcnet_simulation_create(const struct ofcnet_scenario *scenario,
                                            struct ofcnet_simulation **simulation,
                                            struct ofcnet_error *error)
{
    locale_t callers = call_enter();
    struct error cause;
    *simulation = allocate(1, sizeof **simulation);
    enum ofcnet_status status = start(*simulation, scenario, &cause);
    if (status != OFCNET_OK) {
        ofcnet_simulation_destroy(*simulation);
        *simulation = NULL;
    }
    call_leave(callers);
    return call_result(status, &cause, error);
}

static void update_state(struct ofcnet_simulation *handle)
{
    const struct world *world = handle->simulation->world;
    handle->state.tick = world->has_begun ? world->tick : -1;
    handle->state.time_s = world->state->time_s;
    handle->state.has_diverged = world->has_failed;
    for (size_t i = 0; i < world->communication->agent_count; i++) {
        size_t bus = world->communication->agents[i];
        handle->mu[bus] = handle->simulation->nodes[bus]->view.bus.mu;
    }
}

bool ofcnet_simulation_step(struct ofcnet_simulation *simulation)
{
    locale_t callers = call_enter();
    bool has_stepped = simulation_tick(simulation->simulation);
    call_leave(callers);
    update_state(simulation);
    return has_stepped;
}

static void extend_trace(struct ofcnet_trace *trace)
{
    memcpy(trace->next, trace->source, trace->size);
    trace->next = (char *)trace->next + trace->size;
}

size_t ofcnet_simulation_run(struct ofcnet_simulation *simulation, size_t tick_count,
                             struct ofcnet_trace *traces, size_t trace_count)
{
    locale_t callers = call_enter();
    const struct world *world = simulation->simulation->world;
    size_t recorded = 0;
    for (size_t done = 0; done < tick_count && simulation_tick(simulation->simulation); done++) {
        if (world->has_failed || !world_is_telemetry_tick(world))
            continue;
        update_state(simulation);
        for (size_t i = 0; i < trace_count; i++)
            extend_trace(&traces[i]);
        recorded++;
    }
    call_leave(callers);
    update_state(simulation);
    return recorded;
}

/* The simulation has taken this event, so it parses. */
static void take_note(struct ofcnet_simulation *handle, const char *json)
{
    const struct scenario *scenario = handle->scenario;
    struct request *request = request_parse(json, strlen(json), scenario, &handle->note);
    if (!note_on_event(scenario, &request->event, &handle->note))
        handle->note.text[0] = '\0';
    request_destroy(request);
}

enum ofcnet_status ofcnet_simulation_apply(struct ofcnet_simulation *simulation,
                                           const char *event_json, struct ofcnet_error *error)
{
    locale_t callers = call_enter();
    struct error cause;
    bool is_taken = simulation_apply(simulation->simulation, event_json, &cause);
    if (is_taken)
        take_note(simulation, event_json);
    call_leave(callers);
    return call_result(is_taken ? OFCNET_OK : OFCNET_BAD_INPUT, &cause, error);
}

const char *ofcnet_simulation_note(const struct ofcnet_simulation *simulation)
{
    return simulation->note.text;
}

const struct ofcnet_state *ofcnet_simulation_state(const struct ofcnet_simulation *simulation)
{
    return &simulation->state;
}

const char *ofcnet_simulation_summary(struct ofcnet_simulation *simulation)
{
    locale_t callers = call_enter();
    buffer_clear(&simulation->text);
    summary_append(&simulation->text, simulation_finish(simulation->simulation));
    call_leave(callers);
    return simulation->text.bytes;
}

void ofcnet_simulation_destroy(struct ofcnet_simulation *simulation)
{
    if (!simulation)
        return;
    simulation_destroy(simulation->simulation);
    scenario_destroy(simulation->scenario);
    buffer_release(&simulation->text);
    arena_release(&simulation->arena);
    free(simulation);
}
