/*
 * Ends a run whose physics have left the range in which the models mean anything, and says what
 * the likely cause is and what may cure it.
 */
#include "gridsim/plant/system/system.h"

#define RUNAWAY_PU 100
#define OVERVOLTAGE_PU 2.0
#define ABNORMAL_S 0.5

/* Voltages further apart than 120 degrees, which is this cosine, are slipping past each other. */
#define SLIPPING_COSINE (-0.5)

/* The ringing of a switching can turn a voltage right round, so angles are not judged during it. */
#define RINGING_S 0.1

/* The grid-following units that run in the island of a failure. */
struct followers {
    const struct device *shaken; /* the one whose PLL is furthest off; NULL if there are none */
    size_t fixed_count;          /* without volt-var */
    size_t limited_count;        /* at their highest reactive power */
};

static struct followers followers_around(const struct system *system, size_t bus)
{
    struct followers found = {0};
    double largest_hz = 0;
    for (size_t i = 0; i < system->grid->unit_count; i++) {
        const struct device *device = &system->units[i];
        const struct system_bus *own = &system->buses[device->bus];
        if (!device->is_running || unit_forms_grid(device->unit) ||
            own->island != system->buses[bus].island)
            continue;
        if (!device->unit->has_volt_var)
            found.fixed_count++;
        else if (device->following.reactive_power >= device->most_reactive_power)
            found.limited_count++;

        double off_hz = fabs(device->following.pll_output_hz - own->leader->frequency_hz);
        if (!found.shaken || off_hz > largest_hz) {
            found.shaken = device;
            largest_hz = off_hz;
        }
    }
    return found;
}

/* These add to the error, and fail. */

static bool explain_collapse(const struct system *system, size_t bus, struct error *error)
{
    struct followers followers = followers_around(system, bus);
    if (followers.fixed_count > followers.limited_count)
        return fail(error,
                    "%s. A likely cause is that grid-following units give no voltage support (%zu "
                    "here). Give them \"volt_var\", or set physics.loads to \"impedance\"",
                    error->text, followers.fixed_count);
    if (followers.limited_count > 0)
        return fail(error,
                    "%s. A likely cause is that the load is more than the grid can feed with "
                    "grid-following units at their reactive limit (%zu here). Raise their "
                    "volt_var.max_mvar, import the case with a higher --gfm-share, or set "
                    "physics.loads to \"impedance\"",
                    error->text, followers.limited_count);
    return fail(error,
                "%s. A likely cause is that the load there is more than the lines can feed. Set "
                "physics.loads to \"impedance\" to let it give way",
                error->text);
}

static bool explain_swing(const struct system *system, size_t bus, struct error *error)
{
    const struct device *shaken = followers_around(system, bus).shaken;
    if (shaken)
        return fail(error,
                    "%s. A likely cause is that the grid is too weak for its grid-following units, "
                    "of which %s is shaken most. Make that one of kind \"gfm\", or import the case "
                    "with a higher --gfm-share or --droop-percent",
                    error->text, shaken->unit->name);
    return fail(error,
                "%s. A likely cause is that the lines cannot carry the power that is sent through "
                "them. Try a smaller disturbance, or line_limits that keep the flow lower",
                error->text);
}

static bool explain_runaway(const struct system *system, size_t bus, struct error *error)
{
    const struct grid *grid = system->grid;
    for (size_t i = 0; i < grid->line_count && system->stepping.has_transients; i++)
        if (grid->lines[i].r_pu < 0)
            return fail(error,
                        "%s. A likely cause is a negative resistance, such as that of line %s. Set "
                        "plant to \"ac\"",
                        error->text, grid->lines[i].name);
    return explain_swing(system, bus, error);
}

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
    error_set(error, "the solution is unstable: the voltage at bus %d grew without bound",
              system->grid->buses[worst].id);
    return explain_runaway(system, worst, error);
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
    error_set(error, "%s: bus %d is at %.2f p.u., and has been %s %g for %g s",
              is_low ? "voltage collapse" : "overvoltage", system->grid->buses[worst].id,
              mean_voltage_pu(system, worst), is_low ? "below" : "above",
              is_low ? COLLAPSE_PU : OVERVOLTAGE_PU, ABNORMAL_S);
    return is_low ? explain_collapse(system, worst, error) : explain_runaway(system, worst, error);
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
            return fail(error,
                        "loss of synchronism: the injection at bus %d is more than the grid can "
                        "carry. Make it smaller, or spread it over several buses",
                        bus_id);
        error_set(error, "loss of synchronism: unit %s has slipped against bus %d",
                  device->unit->name, bus_id);
        return explain_swing(system, device->bus, error);
    }
    for (size_t i = 0; i < grid->line_count; i++) {
        const struct network_line *line = &system->network.lines[i];
        if (line->series.current == 0 ||
            !are_slipping(network_near_voltage(&system->network, line), voltage[line->to]))
            continue;
        error_set(error, "loss of synchronism: the ends of line %s have slipped apart",
                  grid->lines[i].name);
        return explain_swing(system, line->to, error);
    }
    return true;
}

bool guard_check_tick(struct system *system, struct error *error)
{
    system->calm_s += system->tick_s;
    return check_voltages(system, error) &&
           (system->calm_s < RINGING_S || check_synchronism(system, error));
}
