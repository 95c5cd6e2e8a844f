#include "gridsim/plant/system/system.h"

#include <stdlib.h>

static void destroy(void *instance)
{
    struct system *system = instance;
    network_release(&system->network);
    arena_release(&system->arena);
    free(system);
}

static void *create(const struct scenario *scenario, struct grid_state *state, struct error *error)
{
    struct system *system = allocate(1, sizeof *system);
    if (system_start(system, scenario, state, error))
        return system;
    destroy(system);
    return NULL;
}

static bool reconfigure(void *instance, const struct grid_state *state, struct error *error)
{
    return system_reconfigure(instance, state, error);
}

static void begin_tick(struct system *system, const struct grid_state *state)
{
    const struct grid *grid = system->grid;
    for (size_t i = 0; i < grid->unit_count; i++)
        system->units[i].ordered_power =
            (grid->units[i].p0_mw + state->setpoint_mw[i]) / grid->base_mva;
    for (size_t i = 0; i < grid->bus_count; i++) {
        struct system_bus *bus = &system->buses[i];
        if (bus->has_load && bus->leader)
            bus->load.drift =
                unit_phasor(TWO_PI * bus->leader->frequency_hz * system->stepping.step_s);
    }
    meter_begin_tick(system);
}

static void run_controls(struct system *system)
{
    for (size_t i = 0; i < system->running_count; i++)
        device_control(system->running[i], system->network.voltage[system->running[i]->bus]);
}

static void solve_circuit(struct system *system, double load_lag, double carry)
{
    struct network *network = &system->network;
    enum load_model model = system->physics->loads;
    for (size_t i = 0; i < system->grid->bus_count; i++)
        if (system->buses[i].has_load)
            network->source_current[i] -=
                load_step(&system->buses[i].load, model, load_lag, network->voltage[i]);
    for (size_t i = 0; i < system->running_count; i++)
        network->source_current[system->running[i]->bus] += device_source(system->running[i]);

    network_solve(network, carry);
    for (size_t i = 0; i < system->running_count; i++)
        device_update(system->running[i], network->voltage[system->running[i]->bus], carry);
}

/*
 * The step after a switching is two half steps of backward Euler, which have the trapezoidal rule's
 * matrix and do not ring (Marti and Lin's critical damping adjustment).
 */
static void take_step(struct system *system)
{
    run_controls(system);
    if (system->has_switched && system->stepping.has_transients)
        solve_circuit(system, 0, 0);
    system->has_switched = false;
    solve_circuit(system, system->load_lag, system->stepping.carry);
}

static bool step(void *instance, struct grid_state *state, struct error *error)
{
    struct system *system = instance;
    if (!system_order_injections(system, state, error))
        return false;

    begin_tick(system, state);
    for (size_t i = 1; i <= system->step_count; i++) {
        take_step(system);
        if (!guard_check_step(system, error))
            return false;
        meter_add_step(system);
        if (system->probe)
            meter_probe(system, state->time_s + (double)i * system->stepping.step_s);
    }
    if (!guard_check_tick(system, error))
        return false;
    meter_write(system, system->step_count, state);
    return true;
}

static void attach_probe(void *instance, const struct probe *probe)
{
    struct system *system = instance;
    system->probe = probe;
}

const struct plant_model ac_plant = {create, destroy, reconfigure, step, NULL};
const struct plant_model emt_plant = {create, destroy, reconfigure, step, attach_probe};
