/*
 * The paper's network model (equation 4). With the units of a bus summed into an inertia M and a
 * droop D, both zero at a passive bus:
 *
 *     M d(omega)/dt + D omega = p - L theta,     d(theta)/dt = 2 pi omega
 *
 * The integrator is Alexander's two-stage SDIRK: second order and L-stable, so any step is safe,
 * and both stages use one factorisation.
 */
#include <stdlib.h>
#include <string.h>

#include "common/network/dc_network.h"
#include "gridsim/plant/balance.h"
#include "gridsim/plant/plant.h"

#define DEFAULT_STEP_S 0.02
#define GAMMA (1 - M_SQRT1_2)

/* A grid whose angles grow by this factor, in so many steps after a shake, is unstable. */
#define UNSTABLE_GROWTH 1e3
enum {
    SHAKEN_STEPS = 100
};

struct linear_bus {
    double load_mw;
    double fixed_mw; /* minus the load, plus what phase shifters amount to */
    double inertia;
    double power_mw;
    double theta;
    double omega;
    double theta_from; /* what the present stage starts from */
    double omega_from;
    double theta_before; /* at the start of the tick */
    double omega_before;
    double theta_mean;
    size_t island; /* as of the last reconfiguration */
    bool was_live;
};

struct linear {
    struct arena arena;
    const struct grid *grid;
    struct dc_network *network;
    size_t step_count;
    double tick_s;
    double stage_s;
    struct linear_bus *buses;
    double *diagonal;
    double *solution;
    double *susceptance;
    double *unit_inertia;
};

static double shift_rad(const struct line *line)
{
    return line->shift_deg * RAD_PER_DEG;
}

/* Makes the loads equal the generation: at the slack bus, or by scaling them all. */
static void balance_loads(struct linear *plant)
{
    const struct grid *grid = plant->grid;
    double surplus_mw = grid_surplus_mw(grid);
    double *spread = ARENA_NEW(&plant->arena, double, grid->bus_count);
    grid_share_by_load(grid, spread);
    for (size_t i = 0; i < grid->bus_count; i++) {
        const struct bus *bus = &grid->buses[i];
        double share = grid_slack_share(grid, i, spread[i]);
        plant->buses[i].load_mw = bus->load_mw + bus->shunt_mw + share * surplus_mw;
    }
}

/* Sums up what is in service at each bus. */
static void gather_devices(struct linear *plant, const struct grid_state *state)
{
    const struct grid *grid = plant->grid;
    for (size_t i = 0; i < grid->bus_count; i++) {
        plant->buses[i].fixed_mw = -plant->buses[i].load_mw;
        plant->buses[i].inertia = 0;
        plant->diagonal[i] = 0;
    }
    for (size_t i = 0; i < grid->line_count; i++) {
        const struct line *line = &grid->lines[i];
        double shifted_mw = state->line_closed[i] ? plant->susceptance[i] * shift_rad(line) : 0;
        plant->buses[line->from].fixed_mw += shifted_mw;
        plant->buses[line->to].fixed_mw -= shifted_mw;
    }
    for (size_t i = 0; i < grid->unit_count; i++) {
        const struct unit *unit = &grid->units[i];
        if (!unit_is_running(grid, state, i))
            continue;
        double damping = plant->unit_inertia[i] / plant->stage_s + unit->droop_mw_per_hz;
        plant->buses[unit->bus].inertia += plant->unit_inertia[i];
        plant->diagonal[unit->bus] += damping / (TWO_PI * plant->stage_s);
    }
}

/* Islands drift apart in angle. A closing breaker waits for them to be in phase; we turn one. */
static void join_in_phase(struct linear *plant, const struct line *line)
{
    const struct linear_bus *kept = &plant->buses[line->from];
    const struct linear_bus *turned = &plant->buses[line->to];
    double turn_rad = kept->theta - shift_rad(line) - turned->theta;
    if (!kept->was_live) {
        kept = turned;
        turned = &plant->buses[line->from];
        turn_rad = -turn_rad;
    }

    size_t old_island = turned->island;
    for (size_t i = 0; i < plant->grid->bus_count; i++) {
        struct linear_bus *bus = &plant->buses[i];
        if (bus->island == old_island) {
            bus->theta += turn_rad;
            bus->island = kept->island;
            bus->was_live |= kept->was_live;
        }
    }
}

static bool reconfigure(void *instance, const struct grid_state *state, struct error *error)
{
    struct linear *plant = instance;
    const struct grid *grid = plant->grid;
    for (size_t i = 0; i < grid->line_count; i++) {
        const struct line *line = &grid->lines[i];
        if (state->line_closed[i] &&
            plant->buses[line->from].island != plant->buses[line->to].island)
            join_in_phase(plant, line);
    }
    for (size_t i = 0; i < grid->bus_count; i++) {
        struct linear_bus *bus = &plant->buses[i];
        bus->island = state->islands->of_bus[i];
        bus->was_live = state->islands->bus_live[i];
        if (!bus->was_live)
            bus->theta = bus->omega = 0;
    }
    gather_devices(plant, state);
    return dc_network_factor(plant->network, state, plant->diagonal, error);
}

static void begin_tick(struct linear *plant, const struct grid_state *state)
{
    const struct grid *grid = plant->grid;
    for (size_t i = 0; i < grid->bus_count; i++) {
        struct linear_bus *bus = &plant->buses[i];
        bus->power_mw = bus->fixed_mw + state->injection_mw[i];
        bus->theta_before = bus->theta;
        bus->omega_before = bus->omega;
        bus->theta_mean = 0;
    }
    for (size_t i = 0; i < grid->unit_count; i++)
        if (unit_is_running(grid, state, i))
            plant->buses[grid->units[i].bus].power_mw +=
                grid->units[i].p0_mw + state->setpoint_mw[i];
}

/*
 * A backward Euler step of length `stage_s`. It starts `lead` of the way from the last stage's
 * start to its end, and its result counts by `weight` in the tick's mean angle.
 */
static void solve_stage(struct linear *plant, double lead, double weight)
{
    size_t bus_count = plant->grid->bus_count;
    double per_stage = 1 / plant->stage_s;
    for (size_t i = 0; i < bus_count; i++) {
        struct linear_bus *bus = &plant->buses[i];
        bus->theta_from += lead * (bus->theta - bus->theta_from);
        bus->omega_from += lead * (bus->omega - bus->omega_from);
        plant->solution[i] = bus->power_mw + bus->inertia * per_stage * bus->omega_from +
                             plant->diagonal[i] * bus->theta_from;
    }
    dc_network_solve(plant->network, plant->solution);
    for (size_t i = 0; i < bus_count; i++) {
        struct linear_bus *bus = &plant->buses[i];
        bus->theta = plant->solution[i];
        bus->omega = (bus->theta - bus->theta_from) * (per_stage / TWO_PI);
        bus->theta_mean += weight * bus->theta;
    }
}

/* `share` is the step's share of a tick. */
static void take_step(struct linear *plant, double share)
{
    solve_stage(plant, 1, share * (1 - GAMMA));
    solve_stage(plant, (1 - GAMMA) / GAMMA, share * GAMMA);
}

static void write_outputs(const struct linear *plant, struct grid_state *state)
{
    const struct grid *grid = plant->grid;
    const struct linear_bus *buses = plant->buses;
    double per_tick = 1 / plant->tick_s;
    for (size_t i = 0; i < grid->bus_count; i++) {
        state->frequency_hz[i] = (buses[i].theta - buses[i].theta_before) * (per_tick / TWO_PI);
        state->voltage_pu[i] = buses[i].was_live;
        size_t reference = state->islands->first_bus[buses[i].island];
        state->angle_deg[i] = (buses[i].theta - buses[reference].theta) / RAD_PER_DEG;
    }
    for (size_t i = 0; i < grid->line_count; i++) {
        const struct line *line = &grid->lines[i];
        double angle_rad =
            buses[line->from].theta_mean - buses[line->to].theta_mean - shift_rad(line);
        state->flow_mw[i] =
            line_is_energised(grid, state, i) ? plant->susceptance[i] * angle_rad : 0;
    }
    for (size_t i = 0; i < grid->unit_count; i++) {
        const struct unit *unit = &grid->units[i];
        double slope_hz_per_s = (buses[unit->bus].omega - buses[unit->bus].omega_before) * per_tick;
        double response_mw = unit->droop_mw_per_hz * state->frequency_hz[unit->bus] +
                             plant->unit_inertia[i] * slope_hz_per_s;
        state->output_mw[i] =
            unit_is_running(grid, state, i) ? unit->p0_mw + state->setpoint_mw[i] - response_mw : 0;
    }
}

static bool step(void *instance, struct grid_state *state, struct error *error)
{
    struct linear *plant = instance;
    double share = 1 / (double)plant->step_count;
    (void)error;

    begin_tick(plant, state);
    for (size_t i = 0; i < plant->step_count; i++)
        take_step(plant, share);
    write_outputs(plant, state);
    return true;
}

/* The DC power flow. */
static bool start_at_rest(struct linear *plant, struct grid_state *state, struct error *error)
{
    size_t bus_count = plant->grid->bus_count;
    gather_devices(plant, state);
    if (!dc_network_factor(plant->network, state, NULL, error))
        return false;

    begin_tick(plant, state);
    for (size_t i = 0; i < bus_count; i++)
        plant->solution[i] = plant->buses[i].power_mw;
    dc_network_solve(plant->network, plant->solution);
    for (size_t i = 0; i < bus_count; i++) {
        struct linear_bus *bus = &plant->buses[i];
        bus->theta = bus->theta_before = bus->theta_mean = plant->solution[i];
    }
    if (!reconfigure(plant, state, error))
        return false;
    write_outputs(plant, state);
    return true;
}

static double largest_angle_rad(const struct linear *plant)
{
    double largest = 0;
    for (size_t i = 0; i < plant->grid->bus_count; i++)
        largest = at_least(fabs(plant->buses[i].theta), largest);
    return largest;
}

/* The line of negative reactance that drives its ends apart hardest; NULL if there is none. */
static const struct line *most_repelling_line(const struct linear *plant)
{
    const struct line *found = NULL;
    double largest = 0;
    for (size_t i = 0; i < plant->grid->line_count; i++) {
        const struct line *line = &plant->grid->lines[i];
        double angle_rad = plant->buses[line->from].theta - plant->buses[line->to].theta;
        double energy = -plant->susceptance[i] * angle_rad * angle_rad;
        if (plant->susceptance[i] < 0 && energy >= largest) {
            found = line;
            largest = energy;
        }
    }
    return found;
}

/*
 * A unit that sees a negative reactance is pushed away from the grid, not pulled into step. Most
 * series capacitors only shorten a line and do no harm, so we shake a copy of the grid to find out.
 */
static bool check_stable(const struct linear *plant, struct error *error)
{
    if (!most_repelling_line(plant))
        return true;
    struct linear copy = *plant;
    copy.buses = allocate(plant->grid->bus_count, sizeof *copy.buses);
    for (size_t i = 0; i < plant->grid->bus_count; i++)
        copy.buses[i] =
            (struct linear_bus){.inertia = plant->buses[i].inertia, .theta = sin((double)i + 1)};
    take_step(&copy, 0);
    double bound_rad = UNSTABLE_GROWTH * at_least(largest_angle_rad(&copy), 1);
    for (int i = 0; i < SHAKEN_STEPS && largest_angle_rad(&copy) < bound_rad; i++)
        take_step(&copy, 0);
    const struct line *line =
        largest_angle_rad(&copy) >= bound_rad ? most_repelling_line(&copy) : NULL;
    free(copy.buses);
    return !line || fail(error,
                         "the negative reactance of line %s makes the linear plant unstable, "
                         "since its units have no reactance of their own. Set plant to \"ac\"",
                         line->name);
}

static void destroy(void *instance)
{
    struct linear *plant = instance;
    dc_network_destroy(plant->network);
    arena_release(&plant->arena);
    free(plant);
}

static void *create(const struct scenario *scenario, struct grid_state *state, struct error *error)
{
    const struct grid *grid = &scenario->grid;
    struct linear *plant = allocate(1, sizeof *plant);
    plant->grid = grid;
    plant->network = dc_network_create(grid);
    plant->step_count = plant_steps_per_tick(scenario, DEFAULT_STEP_S);
    plant->tick_s = scenario_tick_s(scenario);
    plant->stage_s = GAMMA * plant->tick_s / (double)plant->step_count;
    plant->buses = ARENA_NEW(&plant->arena, struct linear_bus, grid->bus_count);
    plant->diagonal = ARENA_NEW(&plant->arena, double, grid->bus_count);
    plant->solution = ARENA_NEW(&plant->arena, double, grid->bus_count);
    plant->susceptance = ARENA_NEW(&plant->arena, double, grid->line_count);
    plant->unit_inertia = ARENA_NEW(&plant->arena, double, grid->unit_count);
    for (size_t i = 0; i < grid->line_count; i++)
        plant->susceptance[i] = line_susceptance(grid, &grid->lines[i]);
    for (size_t i = 0; i < grid->unit_count; i++)
        plant->unit_inertia[i] = unit_inertia(&grid->units[i], grid->nominal_hz);

    balance_loads(plant);
    if (start_at_rest(plant, state, error) &&
        (scenario->physics.is_static || check_stable(plant, error)))
        return plant;
    destroy(plant);
    return NULL;
}

const struct plant_model linear_plant = {create, destroy, reconfigure, step, NULL};
