/* Turns the steps of a tick into the means that the agents and the telemetry see. */
#include <string.h>

#include "gridsim/plant/system/system.h"

static double lead_over_leader_rad(const struct system *system, size_t bus)
{
    return carg(system->network.voltage[bus] * conj(system->buses[bus].leader->direction));
}

void meter_begin_tick(struct system *system)
{
    const struct grid *grid = system->grid;
    for (size_t i = 0; i < grid->bus_count; i++) {
        struct system_bus *bus = &system->buses[i];
        bus->squared_voltage_sum = 0;
        bus->lead_rad = bus->leader ? lead_over_leader_rad(system, i) : 0;
    }
    memset(system->unit_sums, 0, grid->unit_count * sizeof *system->unit_sums);
    memset(system->flow_sums, 0, grid->line_count * sizeof *system->flow_sums);
    system->loss_sum = 0;
}

void meter_add_step(struct system *system)
{
    const struct grid *grid = system->grid;
    const phasor *voltage = system->network.voltage;
    for (size_t i = 0; i < grid->bus_count; i++)
        system->buses[i].squared_voltage_sum += squared_size(voltage[i]);
    for (size_t i = 0; i < grid->unit_count; i++) {
        const struct device *device = &system->units[i];
        struct unit_sums *sums = &system->unit_sums[i];
        sums->active_power += active_power(voltage[device->bus], device->current);
        sums->reactive_power += reactive_power(voltage[device->bus], device->current);
        sums->frequency_hz += device->frequency_hz;
    }

    double loss = 0;
    for (size_t i = 0; i < grid->line_count; i++) {
        const struct network_line *line = &system->network.lines[i];
        phasor midpoint = (network_near_voltage(&system->network, line) + voltage[line->to]) / 2;
        system->flow_sums[i] += active_power(midpoint, line->series.current);
        loss += line->series.resistance * squared_size(line->series.current);
    }
    system->loss_sum += loss;
}

/*
 * Where units run, it is the mean of their own frequencies by droop, so that the total droop times
 * it is their true response. Elsewhere it is how fast the voltage turned; measuring that against
 * the leader keeps whole turns in a long tick.
 */
static double bus_frequency_hz(const struct system *system, size_t index, double per_step)
{
    const struct bus *data = &system->grid->buses[index];
    const struct system_bus *bus = &system->buses[index];
    double droop = 0;
    double response = 0;
    for (size_t i = 0; i < data->unit_count; i++) {
        const struct device *device = &system->units[data->units[i]];
        droop += device->is_running ? device->droop_per_hz : 0;
        response += device->droop_per_hz * system->unit_sums[data->units[i]].frequency_hz;
    }
    if (droop > 0)
        return response * per_step / droop;
    if (!bus->leader)
        return 0;
    double gained_rad = remainder(lead_over_leader_rad(system, index) - bus->lead_rad, TWO_PI);
    return system->unit_sums[bus->leader - system->units].frequency_hz * per_step +
           gained_rad / (TWO_PI * system->tick_s);
}

void meter_write(const struct system *system, size_t step_count, struct grid_state *state)
{
    const struct grid *grid = system->grid;
    const phasor *voltage = system->network.voltage;
    double per_step = 1 / (double)step_count;
    double mw_per_sum = grid->base_mva * per_step;
    for (size_t i = 0; i < grid->bus_count; i++) {
        const struct system_bus *bus = &system->buses[i];
        phasor reference = voltage[state->islands->first_bus[bus->island]];
        state->frequency_hz[i] = bus_frequency_hz(system, i, per_step);
        state->voltage_pu[i] = sqrt(bus->squared_voltage_sum * per_step);
        state->angle_deg[i] = bus->leader ? carg(voltage[i] * conj(reference)) / RAD_PER_DEG : 0;
    }
    for (size_t i = 0; i < grid->line_count; i++)
        state->flow_mw[i] = system->flow_sums[i] * mw_per_sum;
    for (size_t i = 0; i < grid->unit_count; i++) {
        state->output_mw[i] = system->unit_sums[i].active_power * mw_per_sum;
        state->reactive_mvar[i] = system->unit_sums[i].reactive_power * mw_per_sum;
    }
    state->losses_mw = system->loss_sum * mw_per_sum;
}

static phasor current_fed(const struct system *system, size_t index)
{
    const struct bus *bus = &system->grid->buses[index];
    const struct device *injector = system->buses[index].injector;
    phasor current = injector ? injector->current : 0;
    for (size_t i = 0; i < bus->unit_count; i++)
        current += system->units[bus->units[i]].current;
    return current;
}

void meter_probe(const struct system *system, double time_s)
{
    const struct probe *probe = system->probe;
    for (size_t phase = 0; phase < PHASE_COUNT; phase++) {
        phasor carrier = unit_phasor(system->stepping.nominal_rad_s * time_s -
                                     TWO_PI * (double)phase / PHASE_COUNT);
        for (size_t i = 0; i < probe->bus_count; i++) {
            size_t bus = probe->buses[i];
            probe->samples[i].voltage_pu[phase] = creal(system->network.voltage[bus] * carrier);
            probe->samples[i].current_pu[phase] = creal(current_fed(system, bus) * carrier);
        }
    }
    probe->take(probe, time_s);
}
