#include "gridsim/remote/modbus/plant.h"

#include <stdlib.h>
#include <string.h>

#include "common/base/log.h"
#include "gridsim/remote/modbus/poller.h"
#include "gridsim/remote/remote.h"

struct watched_device {
    const struct modbus_device *device;
    struct poller poller;
    struct device_reading reading; /* the last good one */
    bool is_lost;
};

struct mean {
    double sum;
    int count;
};

struct equipment {
    struct arena arena;
    const struct grid *grid;
    struct remote *remote;
    struct watched_device *devices;
    size_t device_count;    /* whose threads have started */
    struct mean *frequency; /* by bus */
};

static size_t unit_of(const struct equipment *plant, const struct modbus_device *device)
{
    return (size_t)(device->unit - plant->grid->units);
}

/* A lost device's output and flows stay as they were last read. */
static void write_device(struct equipment *plant, const struct watched_device *watched,
                         struct grid_state *state)
{
    const struct modbus_device *device = watched->device;
    bool *is_cut_off = plant->remote->is_cut_off;
    for (size_t i = 0; i < device->flow_count; i++) {
        size_t end = device->flows[i].end;
        state->flow_mw[end_line(end)] = end_sign(end) * watched->reading.flows_mw[i];
        is_cut_off[end_bus(plant->grid, end)] |= watched->is_lost;
        is_cut_off[end_far_bus(plant->grid, end)] |= watched->is_lost;
    }
    if (!device->unit)
        return;
    state->output_mw[unit_of(plant, device)] = watched->reading.output_mw;
    is_cut_off[device->unit->bus] |= watched->is_lost;
    if (!watched->is_lost) {
        plant->frequency[device->unit->bus].sum += watched->reading.deviation_hz;
        plant->frequency[device->unit->bus].count++;
    }
}

/* A bus where no device gives the frequency has the mean of the others. */
static void write_outputs(struct equipment *plant, struct grid_state *state)
{
    size_t bus_count = plant->grid->bus_count;
    memset(plant->remote->is_cut_off, 0, bus_count * sizeof(bool));
    memset(plant->frequency, 0, bus_count * sizeof *plant->frequency);
    for (size_t i = 0; i < plant->device_count; i++)
        write_device(plant, &plant->devices[i], state);

    struct mean overall = {0};
    for (size_t i = 0; i < bus_count; i++) {
        overall.sum += plant->frequency[i].sum;
        overall.count += plant->frequency[i].count;
    }
    for (size_t i = 0; i < bus_count; i++) {
        struct mean mean = plant->frequency[i].count > 0 ? plant->frequency[i] : overall;
        if (mean.count > 0)
            state->frequency_hz[i] = mean.sum / mean.count;
        else
            plant->remote->is_cut_off[i] = true;
    }
}

/*
 * Without --allow-writes no order is ever made, so no thread has anything to write. To repeat a
 * silent agent's last setpoint would keep the device's revert timer from running out.
 */
static bool gets_order(const struct remote *remote, const struct modbus_device *device)
{
    return remote->options->may_write && device_is_driven(device) &&
           (device->unit->has_agc || remote->is_steered[device->unit->bus]);
}

static void begin_tick(const struct equipment *plant, struct watched_device *watched,
                       const struct grid_state *state)
{
    const struct modbus_device *device = watched->device;
    if (!gets_order(plant->remote, device)) {
        poller_begin_tick(&watched->poller, NULL);
        return;
    }
    size_t unit = unit_of(plant, device);
    struct device_order order = {device->unit->p0_mw + state->setpoint_mw[unit],
                                 state->min_mw[unit], state->max_mw[unit]};
    poller_begin_tick(&watched->poller, &order);
}

static void take_reading(struct watched_device *watched, double time_s)
{
    struct error cause;
    bool is_lost = !poller_take(&watched->poller, &watched->reading, &cause);
    if (is_lost && !watched->is_lost)
        log_line("at %.10g s: %s is lost: %s", time_s, watched->device->label, cause.text);
    else if (!is_lost && watched->is_lost)
        log_line("at %.10g s: %s is back", time_s, watched->device->label);
    watched->is_lost = is_lost;
}

static bool step(void *instance, struct grid_state *state, struct error *error)
{
    struct equipment *plant = instance;
    (void)error;
    for (size_t i = 0; i < plant->device_count; i++) {
        begin_tick(plant, &plant->devices[i], state);
        take_reading(&plant->devices[i], state->time_s);
    }
    write_outputs(plant, state);
    return true;
}

/* All are told before any is waited for, so that they release their devices at the same time. */
static void destroy(void *instance)
{
    struct equipment *plant = instance;
    for (size_t i = 0; i < plant->device_count; i++)
        poller_stop(&plant->devices[i].poller);
    for (size_t i = 0; i < plant->device_count; i++)
        poller_join(&plant->devices[i].poller);
    arena_release(&plant->arena);
    free(plant);
}

/* Every device must answer once, so that a mistake in the file shows before anything is written. */
static bool reach_devices(struct equipment *plant, double tick_s, struct error *error)
{
    const struct device_list *list = plant->remote->devices;
    for (; plant->device_count < list->device_count; plant->device_count++) {
        struct watched_device *watched = &plant->devices[plant->device_count];
        watched->device = &list->devices[plant->device_count];
        watched->reading.flows_mw = ARENA_NEW(&plant->arena, double, watched->device->flow_count);
        struct connection connection = {list, watched->device, plant->grid->nominal_hz};
        if (!poller_start(&watched->poller, &plant->arena, &connection, tick_s, error))
            return false;
    }
    for (size_t i = 0; i < plant->device_count; i++) {
        struct watched_device *watched = &plant->devices[i];
        poller_await_first(&watched->poller);
        if (!poller_take(&watched->poller, &watched->reading, error))
            return fail_in(error, "%s", watched->device->label);
    }
    return true;
}

static void *create(const struct scenario *scenario, struct grid_state *state, struct error *error)
{
    const struct grid *grid = &scenario->grid;
    struct remote *remote = scenario->physics.remote;
    struct equipment *plant = allocate(1, sizeof *plant);
    plant->grid = grid;
    plant->remote = remote;
    plant->devices = ARENA_NEW(&plant->arena, struct watched_device, remote->devices->device_count);
    plant->frequency = ARENA_NEW(&plant->arena, struct mean, grid->bus_count);
    if (!reach_devices(plant, scenario_tick_s(scenario), error)) {
        destroy(plant);
        return NULL;
    }

    if (!remote->options->may_write)
        log_line("note: the devices are only read; --allow-writes would send them the setpoints");
    if (remote->devices->unmetered_line_count > 0)
        log_line("note: %zu of the %zu lines have no meter, so their flows read as 0, "
                 "and a law that needs them will not settle",
                 remote->devices->unmetered_line_count, grid->line_count);
    for (size_t i = 0; i < grid->bus_count; i++)
        state->voltage_pu[i] = 1;
    for (size_t i = 0; i < grid->unit_count; i++)
        state->output_mw[i] = grid->units[i].p0_mw; /* which a unit with no device keeps */
    write_outputs(plant, state);
    return plant;
}

const struct plant_model modbus_plant = {.create = create, .destroy = destroy, .step = step};
