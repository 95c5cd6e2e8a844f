#include "lib/optimum/planned.h"

#include <stdio.h>

#include "gridsim/world/world.h"
#include "lib/score/summary.h"

enum {
    ID_SIZE = 16
};

/* Plays the events with no agents. On the linear plant any state will do to pose the problem. */
static bool play_events(struct world *world, struct error *error)
{
    const struct scenario *scenario = world->scenario;
    double tick_s = scenario_tick_s(scenario);
    for (size_t i = 0; i <= scenario->event_count; i++) {
        bool is_last = i == scenario->event_count ||
                       scenario_tick_at(scenario, world->schedule[i]->at_s) >= world->last_tick;
        int64_t tick =
            is_last ? world->last_tick - 1 : scenario_tick_at(scenario, world->schedule[i]->at_s);
        world->state->time_s = scenario_time_at(scenario, tick);
        conditions_update(&world->conditions, tick_s);
        if (is_last)
            break;
        conditions_apply(&world->conditions, world->schedule[i]);
    }

    world_take_setpoints(world);
    return plant_solve_flows(world->plant, world->state, error);
}

bool planned_optimum_solve(struct optimum *optimum, const struct scenario *scenario,
                           struct error *error)
{
    struct scenario lossless = *scenario;
    lossless.plant = PLANT_LINEAR;
    lossless.physics.is_static = true;
    struct world *world = world_create(&lossless, error);
    bool is_posed = world && play_events(world, error);
    if (is_posed)
        optimum_solve(optimum, &lossless, world->state);
    world_destroy(world);
    return is_posed &&
           (optimum->status != OPTIMUM_FAILED || fail(error, "%s", optimum->reason.text));
}

static void write_by_limit(struct json_writer *writer, const char *key,
                           const struct scenario *scenario, const double *values)
{
    json_open_object(writer, key);
    for (size_t i = 0; i < scenario->line_limit_count; i++)
        json_number(writer, scenario->line_limits[i].name, values[i]);
    json_close_object(writer);
}

void planned_optimum_write(const struct optimum *optimum, const struct scenario *scenario,
                           struct buffer *out)
{
    const struct grid *grid = &scenario->grid;
    bool is_feasible = optimum->status == OPTIMUM_FOUND;
    struct json_writer writer = {.out = out};
    json_open_object(&writer, NULL);
    json_text(&writer, "outcome", is_feasible ? "optimal" : "infeasible");
    json_text(&writer, "reason", is_feasible ? NULL : optimum->reason.text);
    json_number(&writer, "cost", optimum->cost);
    json_number(&writer, "optimal_cost", optimum->cost);
    summary_write_by_unit(&writer, "setpoints_mw", grid,
                          is_feasible ? optimum->setpoints_mw : NULL);
    if (is_feasible) {
        write_by_limit(&writer, "flows_mw", scenario, optimum->flows_mw);
        write_by_limit(&writer, "line_prices", scenario, optimum->line_prices);
        json_open_object(&writer, "bus_prices");
        for (size_t i = 0; i < grid->bus_count; i++) {
            char id[ID_SIZE];
            snprintf(id, sizeof id, "%d", grid->buses[i].id);
            json_number(&writer, id, optimum->bus_prices[i]);
        }
        json_close_object(&writer);
    }
    json_close_object(&writer);
}
