#include "gridsim/remote/remote.h"

#include <stdio.h>

#include "common/net/address.h"
#include "gridsim/remote/external/plant.h"
#include "gridsim/remote/modbus/devices.h"
#include "gridsim/remote/modbus/plant.h"
#include "gridsim/world/bus_list.h"

enum {
    EVENT_SIZE = 64
};

static bool attach_external(struct remote *remote, struct scenario *scenario, struct error *error)
{
    const char *text = remote->options->plant_address;
    const struct keys *keys = remote->service->keys;
    struct address address;
    if (!text)
        return fail(error, "the plant is external, so say where it listens with --plant HOST:PORT");
    if (!address_parse(&address, text, 0, error) ||
        !(address.port > 0 || fail(error, "\"%.60s\" has no port", text)) ||
        !address_resolve(address.host, &remote->plant_host, error))
        return fail_in(error, "--plant");
    if (keys && !keys->plant_key)
        return fail(error, "--keys: no key for the plant; make keys for this scenario with "
                           "\"ofcnet keys\"");
    remote->plant_port = address.port;
    scenario->physics.remote_model = &external_plant;
    return true;
}

static bool attach_modbus(struct remote *remote, struct scenario *scenario, struct error *error)
{
    if (!remote->options->devices_path)
        return fail(error, "the plant is modbus, so list its devices with --devices FILE");
    if (remote->lockstep || remote->speed != 1)
        return fail(error, "devices keep to the wall clock, so the modbus plant takes neither "
                           "--lockstep nor --speed");
    if (remote->options->sunspec_port >= 0)
        return fail(error, "--sunspec serves simulated units, and this plant is real equipment");
    remote->devices = device_list_load(remote->options->devices_path, scenario, error);
    remote->is_cut_off = ARENA_NEW(&scenario->arena, bool, scenario->grid.bus_count);
    remote->was_cut_off = ARENA_NEW(&scenario->arena, bool, scenario->grid.bus_count);
    remote->is_steered = ARENA_NEW(&scenario->arena, bool, scenario->grid.bus_count);
    scenario->physics.remote_model = &modbus_plant;
    return remote->devices != NULL;
}

bool remote_attach(struct remote *remote, struct scenario *scenario, struct error *error)
{
    const struct remote_options *options = remote->options;
    bool is_external = scenario->plant == PLANT_EXTERNAL;
    bool is_modbus = scenario->plant == PLANT_MODBUS;
    if (options->plant_address && !is_external)
        return fail(error, "--plant needs the plant \"external\", and this scenario's is \"%s\"",
                    plant_names[scenario->plant]);
    if ((options->devices_path || options->may_write) && !is_modbus)
        return fail(error, "%s needs the plant \"modbus\", and this scenario's is \"%s\"",
                    options->devices_path ? "--devices" : "--allow-writes",
                    plant_names[scenario->plant]);

    scenario->physics.remote = remote;
    if (is_external)
        return attach_external(remote, scenario, error);
    return !is_modbus || attach_modbus(remote, scenario, error);
}

void remote_update_world(struct remote *remote, struct world *world)
{
    for (size_t bus = 0; remote->devices && bus < world->grid->bus_count; bus++) {
        int64_t obeyed_tick = world->interfaces[bus].obeyed_tick; /* 0 before the first setpoint */
        remote->is_steered[bus] =
            obeyed_tick > 0 && world->tick - obeyed_tick <= world->timeout_ticks;

        struct bus_faults *faults = &world->faults.buses[bus];
        if (faults->is_cut_off == remote->is_cut_off[bus])
            continue;
        faults->is_cut_off = remote->is_cut_off[bus];
        faults->revision++;
        remote->was_cut_off[bus] = true;

        char event[EVENT_SIZE];
        snprintf(event, sizeof event, "{\"%s\":{\"bus\":%d}}",
                 faults->is_cut_off ? "device_down" : "device_up", world->grid->buses[bus].id);
        world_note_event(world, "cluster", event);
    }
}

void remote_warn(const struct remote *remote, const struct grid *grid, struct warnings *warnings)
{
    if (!remote->devices)
        return;
    if (!remote->options->may_write)
        warnings_add(warnings, "No setpoint reached a device, because the run had no "
                               "--allow-writes.");
    struct bus_list buses = {0};
    for (size_t i = 0; i < grid->bus_count; i++)
        if (remote->was_cut_off[i])
            bus_list_add(&buses, grid->buses[i].id);
    if (buses.count > 0)
        warnings_add(warnings,
                     "For part of the run no device measured for %s. The telemetry's events give "
                     "the times.",
                     bus_list_text(&buses));
}
