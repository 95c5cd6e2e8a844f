/* Builds a system, at rest at the power flow's operating point. */
#include "gridsim/plant/balance.h"
#include "gridsim/plant/circuit/power_flow.h"
#include "gridsim/plant/system/system.h"

#define EMT_STEP_S 50e-6
#define AC_STEP_S 2e-3

/* The controls are sampled at the step, so their fastest loop bounds it: at this many radians. */
#define LARGEST_STEP_RAD 0.55
#define SHORTEST_STEP_S 20e-6
#define LONGEST_AC_STEP_S 5e-3
#define LONGEST_EMT_STEP_S 100e-6

/* A smaller gap between generation and load is only rounding. */
#define BALANCED_PU 1e-3

static double rating_of(const struct grid *grid, const struct unit *unit, phasor power)
{
    double rating_mva = unit_rating_mva(unit, cimag(power) * grid->base_mva);
    return rating_mva > 0 ? rating_mva / grid->base_mva : SMALLEST_RATING_PU;
}

static void choose_step(struct system *system, const struct scenario *scenario,
                        const struct power_flow *flow)
{
    const struct grid *grid = system->grid;
    bool has_transients = plant_traits[scenario->plant].has_waveforms;

    double longest_s = has_transients ? LONGEST_EMT_STEP_S : LONGEST_AC_STEP_S;
    for (size_t i = 0; i < grid->unit_count; i++) {
        const struct unit *unit = &grid->units[i];
        double rating_mva = rating_of(grid, unit, flow->unit_power[i]) * grid->base_mva;
        longest_s = fmin(longest_s, LARGEST_STEP_RAD /
                                        unit_fastest_loop_rad_s(unit, rating_mva, has_transients));
    }
    system->tick_s = scenario_tick_s(scenario);
    system->step_count = plant_steps_per_tick(scenario, has_transients ? EMT_STEP_S : AC_STEP_S);
    system->step_count = (size_t)fmax((double)system->step_count,
                                      ceil(system->tick_s / at_least(longest_s, SHORTEST_STEP_S)));

    double step_s = system->tick_s / (double)system->step_count;
    system->stepping = stepping_for(step_s, grid->nominal_hz, has_transients);
    system->load_lag = lag_share(step_s, scenario->physics.load_recovery_s);
}

static void allocate_parts(struct system *system)
{
    const struct grid *grid = system->grid;
    struct arena *arena = &system->arena;
    network_init(&system->network, arena, grid, &system->stepping);
    system->buses = ARENA_NEW(arena, struct system_bus, grid->bus_count);
    system->units = ARENA_NEW(arena, struct device, grid->unit_count);
    system->running = ARENA_NEW(arena, struct device *, grid->unit_count + grid->bus_count);
    system->unit_sums = ARENA_NEW(arena, struct unit_sums, grid->unit_count);
    system->flow_sums = ARENA_NEW(arena, double, grid->line_count);
    system->joining = joining_create(arena, grid);

    struct error unused;
    system->injector_data.kind = UNIT_GFL;
    schema_read(&inverter_schema, NULL, &system->injector_data.inverter, &(struct reading){0},
                &unused);
}

static bool check_voltages(const struct grid *grid, const struct power_flow *flow,
                           struct error *error)
{
    for (size_t i = 0; i < grid->bus_count; i++)
        if (size_of(flow->voltage[i]) < COLLAPSE_PU)
            return fail(error,
                        "the power flow leaves bus %d at %.3f p.u., which is a voltage collapse",
                        grid->buses[i].id, size_of(flow->voltage[i]));
    return true;
}

/* Adds the likely cause to the error of a grid that has no operating point. */
static bool fail_to_start(const struct grid *grid, struct error *error)
{
    double gap_mw = fabs(grid_surplus_mw(grid));
    if (grid->slack_bus_id != 0 && gap_mw > BALANCED_PU * grid->base_mva)
        return fail(error,
                    "%s. A likely cause is that slack bus %d must take up the %.6g MW between "
                    "generation and load. Import the case with --rebalance, or change the units' "
                    "p0_mw",
                    error->text, grid->slack_bus_id, gap_mw);
    return fail(error,
                "%s. A likely cause is that the lines cannot carry this load from these units. "
                "Lower the load, raise the units' voltage_pu, or use the linear plant",
                error->text);
}

static void start_bus(struct system *system, size_t index, const struct power_flow *flow)
{
    const struct bus *data = &system->grid->buses[index];
    struct system_bus *bus = &system->buses[index];
    phasor voltage = flow->voltage[index];
    phasor shunt = rectangular(data->shunt_mw, data->shunt_mvar) / system->grid->base_mva;
    system->network.voltage[index] = voltage;
    system->network.shunt_admittance[index] =
        load_init(&bus->load, flow->load[index], shunt, voltage);
    bus->has_load = bus->load.admittance != 0 || bus->load.offset != 0;
}

/* The power flow knows no reactive limits, so they give way to the start. None passes the rating.
 */
static void limit_reactive_power(struct device *device, double base_mva)
{
    const struct volt_var_data *data = &device->unit->volt_var;
    device->least_reactive_power =
        fmin(fmax(data->min_mvar / base_mva, -device->rating), device->held_reactive_power);
    device->most_reactive_power =
        fmax(fmin(data->max_mvar / base_mva, device->rating), device->held_reactive_power);
}

static bool start_unit(struct system *system, size_t index, const struct power_flow *flow,
                       struct error *error)
{
    const struct grid *grid = system->grid;
    const struct unit *unit = &grid->units[index];
    struct device *device = &system->units[index];
    phasor voltage = flow->voltage[unit->bus];
    phasor power = flow->unit_power[index];
    device_init(device, unit, unit->bus, grid->base_mva, &system->stepping);
    device->rating = rating_of(grid, unit, power);
    device->held_voltage_pu = size_of(voltage);
    device->held_reactive_power = cimag(power);
    limit_reactive_power(device, grid->base_mva);
    device_start(device, voltage, conj(power / voltage), 0);

    if (unit_is_machine(unit) && fabs(device->machine.field) > unit->machine.exciter.ceiling_pu)
        return fail(error,
                    "unit %s at bus %d needs a field voltage of %.3g p.u. at the start, "
                    "above its ceiling_pu",
                    unit->name, unit->bus_id, device->machine.field);
    phasor limited =
        device->port == PORT_CONVERTER ? device->converter.inductor.current : device->current;
    double current_pu = size_of(limited) / device->rating;
    if (device->port != PORT_EMF && current_pu > unit->inverter.current_limit_pu)
        return fail(error,
                    "unit %s at bus %d needs a current of %.3g p.u. at the start, "
                    "above its current_limit_pu",
                    unit->name, unit->bus_id, current_pu);
    return true;
}

bool system_start(struct system *system, const struct scenario *scenario, struct grid_state *state,
                  struct error *error)
{
    const struct grid *grid = &scenario->grid;
    struct power_flow flow;
    system->grid = grid;
    system->physics = &scenario->physics;
    if (!power_flow_solve(&flow, &system->arena, grid, state, error) ||
        !check_voltages(grid, &flow, error))
        return fail_to_start(grid, error);

    choose_step(system, scenario, &flow);
    allocate_parts(system);
    for (size_t i = 0; i < grid->bus_count; i++)
        start_bus(system, i, &flow);
    for (size_t i = 0; i < grid->unit_count; i++)
        if (!start_unit(system, i, &flow, error))
            return false;
    if (!system_connect(system, state, error))
        return false;
    network_settle(&system->network);

    meter_begin_tick(system);
    meter_add_step(system);
    meter_write(system, 1, state);
    return true;
}
