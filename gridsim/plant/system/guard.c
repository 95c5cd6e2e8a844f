/* Ends a run whose physics have left the range in which the models mean anything. */
#include "gridsim/plant/system/system.h"

#define HIGHEST_VOLTAGE_PU 10
#define COLLAPSE_S 0.5

/* Voltages further apart than 120 degrees, which is this cosine, are slipping past each other. */
#define SLIPPING_COSINE (-0.5)

/* The ringing of a switching can turn a voltage right round, so angles are not judged during it. */
#define RINGING_S 0.1

static double mean_voltage_pu(const struct system *system, size_t bus)
{
    return sqrt(system->buses[bus].squared_voltage_sum / (double)system->step_count);
}

/* A NaN reaches every bus within a step, so the largest voltage that is left marks the place. */
static bool check_bounded(const struct system *system, struct error *error)
{
    size_t worst = 0;
    for (size_t i = 0; i < system->grid->bus_count; i++)
        if (!(system->buses[i].squared_voltage_sum <= system->buses[worst].squared_voltage_sum) &&
            !isnan(system->buses[worst].squared_voltage_sum))
            worst = i;
    return mean_voltage_pu(system, worst) <= HIGHEST_VOLTAGE_PU ||
           fail(error, "the solution is unstable: the voltage at bus %d grew without bound",
                system->grid->buses[worst].id);
}

static bool check_voltages(struct system *system, struct error *error)
{
    size_t lowest = NO_INDEX;
    for (size_t i = 0; i < system->grid->bus_count; i++) {
        struct system_bus *bus = &system->buses[i];
        bool is_low = bus->leader && mean_voltage_pu(system, i) < COLLAPSE_PU;
        bus->collapsed_s = is_low ? bus->collapsed_s + system->tick_s : 0;
        if (bus->collapsed_s >= COLLAPSE_S &&
            (lowest == NO_INDEX ||
             bus->squared_voltage_sum < system->buses[lowest].squared_voltage_sum))
            lowest = i;
    }
    return lowest == NO_INDEX ||
           fail(error, "voltage collapse: bus %d is at %.2f p.u., and has been below %g for %g s",
                system->grid->buses[lowest].id, mean_voltage_pu(system, lowest), COLLAPSE_PU,
                COLLAPSE_S);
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

bool guard_check(struct system *system, struct error *error)
{
    system->calm_s += system->tick_s;
    return check_bounded(system, error) && check_voltages(system, error) &&
           (system->calm_s < RINGING_S || check_synchronism(system, error));
}
