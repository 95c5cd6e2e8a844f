/* Ends a run whose physics have left the range in which the models mean anything. */
#include "gridsim/plant/system/system.h"

#define RUNAWAY_PU 100
#define OVERVOLTAGE_PU 2.0
#define ABNORMAL_S 0.5

/* Voltages further apart than 120 degrees, which is this cosine, are slipping past each other. */
#define SLIPPING_COSINE (-0.5)

/* The ringing of a switching can turn a voltage right round, so angles are not judged during it. */
#define RINGING_S 0.1

static double mean_voltage_pu(const struct system *system, size_t bus)
{
    return sqrt(system->buses[bus].squared_voltage_sum / (double)system->step_count);
}

/* Catches a runaway long before it overflows, while its largest voltage still marks the place. */
bool guard_check_step(const struct system *system, struct error *error)
{
    const phasor *voltage = system->network.voltage;
    size_t bus_count = system->grid->bus_count;
    double total = 0;
    for (size_t i = 0; i < bus_count; i++)
        total += squared_size(voltage[i]);
    if (total <= RUNAWAY_PU * RUNAWAY_PU * (double)bus_count)
        return true;

    size_t worst = 0;
    for (size_t i = 0; i < bus_count; i++)
        if (squared_size(voltage[i]) > squared_size(voltage[worst]))
            worst = i;
    return fail(error, "the solution is unstable: the voltage at bus %d grew without bound",
                system->grid->buses[worst].id);
}

static bool check_voltages(struct system *system, struct error *error)
{
    size_t worst = NO_INDEX;
    double worst_excess_pu = 0;
    for (size_t i = 0; i < system->grid->bus_count; i++) {
        struct system_bus *bus = &system->buses[i];
        double voltage_pu = mean_voltage_pu(system, i);
        double excess_pu = fabs(voltage_pu - clamp(voltage_pu, COLLAPSE_PU, OVERVOLTAGE_PU));
        bus->abnormal_s = bus->leader && excess_pu > 0 ? bus->abnormal_s + system->tick_s : 0;
        if (bus->abnormal_s >= ABNORMAL_S && excess_pu > worst_excess_pu) {
            worst = i;
            worst_excess_pu = excess_pu;
        }
    }
    if (worst == NO_INDEX)
        return true;
    bool is_low = mean_voltage_pu(system, worst) < COLLAPSE_PU;
    return fail(error, "%s: bus %d is at %.2f p.u., and has been %s %g for %g s",
                is_low ? "voltage collapse" : "overvoltage", system->grid->buses[worst].id,
                mean_voltage_pu(system, worst), is_low ? "below" : "above",
                is_low ? COLLAPSE_PU : OVERVOLTAGE_PU, ABNORMAL_S);
}

static bool are_slipping(phasor first, phasor second)
{
    double product = active_power(first, second);
    return product < 0 && product < SLIPPING_COSINE * size_of(first) * size_of(second);
}

static bool check_synchronism(const struct system *system, struct error *error)
{
    const struct grid *grid = system->grid;
    const phasor *voltage = system->network.voltage;
    for (size_t i = 0; i < system->running_count; i++) {
        const struct device *device = system->running[i];
        int bus_id = grid->buses[device->bus].id;
        if (!are_slipping(device->direction, voltage[device->bus]))
            continue;
        if (device->unit == &system->injector_data)
            return fail(
                error,
                "loss of synchronism: the injection at bus %d is more than the grid can carry",
                bus_id);
        return fail(error, "loss of synchronism: unit %s has slipped against bus %d",
                    device->unit->name, bus_id);
    }
    for (size_t i = 0; i < grid->line_count; i++) {
        const struct network_line *line = &system->network.lines[i];
        if (line->series.current != 0 &&
            are_slipping(network_near_voltage(&system->network, line), voltage[line->to]))
            return fail(error, "loss of synchronism: the ends of line %s have slipped apart",
                        grid->lines[i].name);
    }
    return true;
}

bool guard_check_tick(struct system *system, struct error *error)
{
    system->calm_s += system->tick_s;
    return check_voltages(system, error) &&
           (system->calm_s < RINGING_S || check_synchronism(system, error));
}
