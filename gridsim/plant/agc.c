#include "gridsim/plant/agc.h"

#include <string.h>

/* The integral takes out at most this share of the error in a tick, so a long tick is stable. */
#define LARGEST_INTEGRAL_STEP 0.5

struct regulator {
    size_t unit;
    double setpoint_mw; /* the change from p0_mw */
    double error_mw;    /* at the tick before */
};

struct area {
    double error_mw;
    double regulator_count;
};

struct agc {
    const struct grid *grid;
    double tick_s;
    struct regulator *regulators;
    size_t regulator_count;
    struct area *areas; /* by island */
};

struct agc *agc_create(struct arena *arena, const struct grid *grid, double tick_s)
{
    struct agc *agc = ARENA_NEW(arena, struct agc, 1);
    *agc = (struct agc){
        .grid = grid,
        .tick_s = tick_s,
        .regulators = ARENA_NEW(arena, struct regulator, grid->unit_count),
        .areas = ARENA_NEW(arena, struct area, grid->bus_count),
    };
    for (size_t i = 0; i < grid->unit_count; i++)
        if (grid->units[i].has_agc)
            agc->regulators[agc->regulator_count++].unit = i;
    return agc;
}

static bool is_regulating(const struct grid *grid, const struct grid_state *state, size_t index)
{
    const struct unit *unit = &grid->units[index];
    return unit->has_agc && state->time_s >= unit->agc.start_s &&
           unit_is_running(grid, state, index);
}

static void measure_areas(struct agc *agc, const struct grid_state *state)
{
    const struct grid *grid = agc->grid;
    memset(agc->areas, 0, state->islands->count * sizeof *agc->areas);
    for (size_t i = 0; i < grid->unit_count; i++) {
        const struct unit *unit = &grid->units[i];
        struct area *area = &agc->areas[state->islands->of_bus[unit->bus]];
        if (unit_is_running(grid, state, i))
            area->error_mw += unit->droop_mw_per_hz * state->frequency_hz[unit->bus];
        area->regulator_count += is_regulating(grid, state, i);
    }
}

/* PI in velocity form: the setpoint is the only integrator, so no limit can wind it up. */
static void regulate(const struct agc *agc, struct regulator *regulator, const struct unit *unit,
                     double error_mw)
{
    const struct agc_data *data = &unit->agc;
    double integral_step = at_most(data->integral_per_s * agc->tick_s, LARGEST_INTEGRAL_STEP);
    double move_mw =
        -data->proportional * (error_mw - regulator->error_mw) - integral_step * error_mw;
    double wanted_mw = clamp(regulator->setpoint_mw + move_mw, data->min_mw - unit->p0_mw,
                             data->max_mw - unit->p0_mw);
    double reach_mw = data->ramp_mw_per_s * agc->tick_s;
    regulator->setpoint_mw += clamp(wanted_mw - regulator->setpoint_mw, -reach_mw, reach_mw);
    regulator->error_mw = error_mw;
}

void agc_step(struct agc *agc, struct grid_state *state)
{
    if (agc->regulator_count == 0)
        return;
    measure_areas(agc, state);
    for (size_t i = 0; i < agc->regulator_count; i++) {
        struct regulator *regulator = &agc->regulators[i];
        size_t index = regulator->unit;
        const struct unit *unit = &agc->grid->units[index];
        const struct area *area = &agc->areas[state->islands->of_bus[unit->bus]];
        if (!is_regulating(agc->grid, state, index)) {
            *regulator = (struct regulator){index, state->setpoint_mw[index], 0};
            continue;
        }
        regulate(agc, regulator, unit, area->error_mw / area->regulator_count);
        regulator->setpoint_mw = clamp(regulator->setpoint_mw, state->min_mw[index] - unit->p0_mw,
                                       state->max_mw[index] - unit->p0_mw);
        state->setpoint_mw[index] = regulator->setpoint_mw;
    }
}
