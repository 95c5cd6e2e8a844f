/* Between ticks: breakers move, islands join, die and revive, and injections appear. */
#include <string.h>

#include "gridsim/plant/system/system.h"

/* An injection's inverter is rated at twice the injection, and anew when it passes this loading. */
#define INJECTOR_HEADROOM 2
#define INJECTOR_LOADING 0.8

/* Scratch for a breadth-first walk over the new islands. */
struct joining {
    size_t *queue;
    bool *is_reached;
    phasor *turn_of_island; /* by old island; 0 until it is reached */
    phasor *turn_of_bus;
};

struct joining *joining_create(struct arena *arena, const struct grid *grid)
{
    struct joining *joining = ARENA_NEW(arena, struct joining, 1);
    *joining = (struct joining){
        .queue = ARENA_NEW(arena, size_t, grid->bus_count),
        .is_reached = ARENA_NEW(arena, bool, grid->bus_count),
        .turn_of_island = ARENA_NEW(arena, phasor, grid->bus_count),
        .turn_of_bus = ARENA_NEW(arena, phasor, grid->bus_count),
    };
    return joining;
}

/*
 * A bus that was dead takes `expected` as the voltage to start its devices at. The first bus to be
 * reached in an island that was live turns that island into phase with `expected`.
 */
static void reach_bus(struct system *system, size_t index, phasor expected)
{
    struct joining *joining = system->joining;
    struct system_bus *bus = &system->buses[index];
    phasor *voltage = &system->network.voltage[index];
    joining->is_reached[index] = true;
    if (!bus->leader) {
        *voltage = bus->load.voltage = expected;
        return;
    }
    phasor *turn = &joining->turn_of_island[bus->island];
    if (*turn == 0)
        *turn = unit_phasor(carg(expected * conj(*voltage)));
    joining->turn_of_bus[index] = *turn;
    *voltage *= *turn;
    bus->load.voltage *= *turn;
    bus->load.last_voltage *= *turn;
}

static void walk_island(struct system *system, const struct grid_state *state, size_t root)
{
    const struct grid *grid = system->grid;
    struct joining *joining = system->joining;
    const phasor *voltage = system->network.voltage;
    size_t size = 0;
    reach_bus(system, root, system->buses[root].leader ? voltage[root] : 1);
    joining->queue[size++] = root;
    for (size_t next = 0; next < size; next++) {
        size_t near = joining->queue[next];
        for (size_t i = 0; i < grid->buses[near].end_count; i++) {
            size_t end = grid->buses[near].ends[i];
            size_t far = end_far_bus(grid, end);
            if (!state->line_closed[end_line(end)] || joining->is_reached[far])
                continue;
            phasor ratio = system->network.lines[end_line(end)].ratio;
            reach_bus(system, far,
                      end_sign(end) > 0 ? voltage[near] * ratio : voltage[near] / ratio);
            joining->queue[size++] = far;
        }
    }
}

/* Islands drift apart in angle. A closing breaker waits for them to be in phase; we turn one. */
static void join_in_phase(struct system *system, const struct grid_state *state)
{
    size_t bus_count = system->grid->bus_count;
    struct joining *joining = system->joining;
    memset(joining->is_reached, 0, bus_count * sizeof(bool));
    memset(joining->turn_of_island, 0, bus_count * sizeof(phasor));
    memset(joining->turn_of_bus, 0, bus_count * sizeof(phasor));

    for (size_t i = 0; i < bus_count; i++)
        if (state->islands->bus_live[i] && system->buses[i].leader && !joining->is_reached[i])
            walk_island(system, state, i);
    /* The live buses that are left start from black. */
    for (size_t i = 0; i < bus_count; i++) {
        if (!state->islands->bus_live[i])
            system->network.voltage[i] = system->buses[i].load.voltage =
                system->buses[i].load.last_voltage = 0;
        else if (!joining->is_reached[i])
            walk_island(system, state, i);
    }

    network_turn(&system->network, joining->turn_of_bus);
    for (size_t i = 0; i < system->running_count; i++)
        device_turn(system->running[i], joining->turn_of_bus[system->running[i]->bus]);
}

/* A device connects in step with its bus and with no current, and its controls load it. */
static void switch_device(struct system *system, struct device *device, bool should_run)
{
    const struct device *leader = system->buses[device->bus].leader;
    if (should_run && !device->is_running)
        device_start(device, system->network.voltage[device->bus], 0,
                     leader ? leader->frequency_hz : 0);
    if (!should_run)
        device_stop(device);
}

static void list_if_running(struct system *system, struct device *device)
{
    if (!device || !device->is_running)
        return;
    device_restart(device);
    system->running[system->running_count++] = device;
    system->network.source_admittance[device->bus] += device_admittance(device);
}

/* The largest grid-forming unit leads, being the least shaken by what happens near it. */
static void choose_leaders(struct system *system, const struct islands *islands)
{
    const struct grid *grid = system->grid;
    struct system_bus *buses = system->buses;
    for (size_t i = 0; i < grid->bus_count; i++) {
        buses[i].island = islands->of_bus[i];
        buses[i].leader = NULL;
    }
    for (size_t i = 0; i < grid->unit_count; i++) {
        const struct device *device = &system->units[i];
        const struct device **leader = &buses[islands->first_bus[buses[device->bus].island]].leader;
        if (device->is_running && unit_forms_grid(device->unit) &&
            (!*leader || device->rating > (*leader)->rating))
            *leader = device;
    }
    for (size_t i = 0; i < grid->bus_count; i++)
        buses[i].leader = buses[islands->first_bus[buses[i].island]].leader;
}

bool system_connect(struct system *system, const struct grid_state *state, struct error *error)
{
    const struct grid *grid = system->grid;
    system->running_count = 0;
    memset(system->network.source_admittance, 0, grid->bus_count * sizeof(phasor));
    for (size_t i = 0; i < grid->unit_count; i++)
        list_if_running(system, &system->units[i]);
    for (size_t i = 0; i < grid->bus_count; i++)
        list_if_running(system, system->buses[i].injector);
    choose_leaders(system, state->islands);
    system->has_switched = true;
    return network_factor(&system->network, state, error);
}

bool system_reconfigure(struct system *system, const struct grid_state *state, struct error *error)
{
    const struct grid *grid = system->grid;
    join_in_phase(system, state);
    for (size_t i = 0; i < grid->unit_count; i++)
        switch_device(system, &system->units[i], unit_is_running(grid, state, i));
    for (size_t i = 0; i < grid->bus_count; i++)
        if (system->buses[i].injector)
            switch_device(system, system->buses[i].injector, state->islands->bus_live[i]);
    system->calm_s = 0;
    return system_connect(system, state, error);
}

static void enlarge_injector(struct system *system, size_t index, double rating)
{
    struct system_bus *bus = &system->buses[index];
    if (!bus->injector) {
        bus->injector = ARENA_NEW(&system->arena, struct device, 1);
        device_init(bus->injector, &system->injector_data, index, system->grid->base_mva,
                    &system->stepping);
    }
    if (bus->injector->is_running)
        device_rerate(bus->injector, rating, system->network.voltage[index]);
    bus->injector->rating = rating;
    switch_device(system, bus->injector, bus->leader != NULL);
}

bool system_order_injections(struct system *system, const struct grid_state *state,
                             struct error *error)
{
    bool has_changed = false;
    for (size_t i = 0; i < system->grid->bus_count; i++) {
        struct system_bus *bus = &system->buses[i];
        double power = state->injection_mw[i] / system->grid->base_mva;
        if (fabs(power) > (bus->injector ? INJECTOR_LOADING * bus->injector->rating : 0)) {
            enlarge_injector(system, i,
                             at_least(INJECTOR_HEADROOM * fabs(power), SMALLEST_RATING_PU));
            has_changed = true;
        }
        if (bus->injector)
            bus->injector->ordered_power = power;
    }
    return !has_changed || system_connect(system, state, error);
}
