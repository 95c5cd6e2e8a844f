#include "gridsim/plant/plant.h"

#include <stdlib.h>

#include "gridsim/plant/agc.h"

#define ROUNDING_STEPS 1e-9

struct plant {
    const struct grid *grid;
    const struct plant_model *model;
    void *instance;
    struct arena arena;
    struct agc *agc;
};

static const struct plant_model *const models[] = {
    [PLANT_LINEAR] = &linear_plant,
    [PLANT_AC] = &ac_plant,
    [PLANT_EMT] = &emt_plant,
};

const struct plant_model *plant_model_of(const struct scenario *scenario, struct error *error)
{
    if (!plant_traits[scenario->plant].is_remote)
        return models[scenario->plant];
    if (!scenario->physics.remote_model)
        error_set(error,
                  "the %s plant is outside ofcnet, and only \"ofcnet run\" and gridsim reach it; "
                  "to simulate this scenario, set \"plant\" to \"ac\"",
                  plant_names[scenario->plant]);
    return scenario->physics.remote_model;
}

struct plant *plant_create(const struct scenario *scenario, struct grid_state *state,
                           struct error *error)
{
    const struct plant_model *model = plant_model_of(scenario, error);
    void *instance = model ? model->create(scenario, state, error) : NULL;
    if (!instance)
        return NULL;
    struct plant *plant = allocate(1, sizeof *plant);
    *plant = (struct plant){&scenario->grid, model, instance};
    plant->agc = agc_create(&plant->arena, &scenario->grid, scenario_tick_s(scenario));
    return plant;
}

void plant_destroy(struct plant *plant)
{
    if (!plant)
        return;
    plant->model->destroy(plant->instance);
    arena_release(&plant->arena);
    free(plant);
}

bool plant_reconfigure(struct plant *plant, const struct grid_state *state, struct error *error)
{
    return !plant->model->reconfigure || plant->model->reconfigure(plant->instance, state, error);
}

bool plant_step(struct plant *plant, struct grid_state *state, struct error *error)
{
    const struct grid *grid = plant->grid;
    agc_step(plant->agc, state);
    if (!plant->model->step(plant->instance, state, error))
        return false;

    double bound_hz = RUNAWAY_SHARE * grid->nominal_hz;
    for (size_t i = 0; i < grid->unit_count; i++)
        if (state->unit_online[i] && !(fabs(state->frequency_hz[grid->units[i].bus]) <= bound_hz))
            return fail(error, "the frequency at bus %d is more than %g Hz off",
                        grid->units[i].bus_id, bound_hz);
    return true;
}

bool plant_solve_flows(struct plant *plant, struct grid_state *state, struct error *error)
{
    return plant_reconfigure(plant, state, error) &&
           plant->model->step(plant->instance, state, error);
}

void plant_attach_probe(struct plant *plant, const struct probe *probe)
{
    plant->model->attach_probe(plant->instance, probe);
}

size_t plant_steps_per_tick(const struct scenario *scenario, double default_step_s)
{
    double step_s = given_or(scenario->physics.step_us / US_PER_S, default_step_s);
    return (size_t)ceil(scenario_tick_s(scenario) / step_s - ROUNDING_STEPS);
}
