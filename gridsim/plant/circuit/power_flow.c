/*
 * Polar form. Bus n has the unknowns 2n, its angle, and 2n + 1, its relative change of voltage, and
 * the equations 2n, for active power, and 2n + 1, for reactive power or a held voltage. The first
 * bus's angle is 0; its place goes to the extra load, whose column is full.
 */
#include "gridsim/plant/circuit/power_flow.h"

#include "common/network/dc_network.h"
#include "gridsim/plant/balance.h"
#include "gridsim/plant/circuit/network.h"

/* A mismatch is settled below this share of the terms that it is the sum of. */
#define TOLERANCE 1e-13
#define LARGEST_ANGLE_STEP_RAD 0.5
#define LARGEST_VOLTAGE_STEP 0.2

enum {
    MOST_ITERATIONS = 50
};

struct flow_bus {
    phasor generation; /* without the reactive power of the units that hold the voltage */
    double held_pu;    /* NaN if no unit holds it */
    double load_share;
    phasor sent; /* into the lines and the shunt */
    double term_size;
};

struct newton {
    struct arena arena;
    const struct grid *grid;
    struct power_flow *flow;
    struct flow_bus *buses;
    struct pattern pattern;
    phasor *admittance;
    int *column_starts; /* of the Jacobian */
    int *rows;
    double *values;
    int entry_count;
    double *step; /* the mismatches, then the solution */
};

static bool holds_voltage(const struct unit *unit)
{
    return unit_forms_grid(unit) || !isnan(unit->voltage_pu);
}

static void describe_bus(struct newton *newton, size_t index)
{
    const struct grid *grid = newton->grid;
    const struct bus *bus = &grid->buses[index];
    struct flow_bus *own = &newton->buses[index];
    bool is_held = false;
    own->held_pu = NAN;
    for (size_t i = 0; i < bus->unit_count; i++) {
        const struct unit *unit = &grid->units[bus->units[i]];
        phasor power = rectangular(unit->p0_mw, holds_voltage(unit) ? 0 : unit->q0_mvar);
        newton->flow->unit_power[bus->units[i]] = power / grid->base_mva;
        own->generation += power / grid->base_mva;
        own->held_pu = given_or(own->held_pu, unit->voltage_pu);
        is_held |= holds_voltage(unit);
    }
    if (is_held)
        own->held_pu = given_or(own->held_pu, 1);
    newton->flow->load[index] = rectangular(bus->load_mw, bus->load_mvar) / grid->base_mva;
}

static void build_admittance(struct newton *newton)
{
    const struct grid *grid = newton->grid;
    const struct pattern *pattern = &newton->pattern;
    for (size_t i = 0; i < grid->bus_count; i++)
        newton->admittance[pattern->column_starts[i]] =
            rectangular(grid->buses[i].shunt_mw, grid->buses[i].shunt_mvar) / grid->base_mva;
    for (size_t end = 0; end < 2 * grid->line_count; end++) {
        const struct line *line = &grid->lines[end_line(end)];
        phasor series = 1 / rectangular(line->r_pu, line->x_pu);
        phasor near = end_sign(end) > 0 ? line_ratio(line) : 1;
        phasor far = end_sign(end) > 0 ? 1 : line_ratio(line);
        newton->admittance[pattern->column_starts[end_bus(grid, end)]] +=
            series * squared_size(near) + rectangular(0, end_charging_pu(grid, end));
        newton->admittance[pattern->entry_of_end[end]] -= series * near * conj(far);
    }
}

/*
 * The DC power flow's angles. The surplus, which is mostly the losses to come, is spread over the
 * loads even if there is a slack bus: sending it all to one bus would twist the angles there.
 */
static void guess_voltages(struct newton *newton, const struct grid_state *state)
{
    const struct grid *grid = newton->grid;
    double *angles = ARENA_NEW(&newton->arena, double, grid->bus_count);
    double *spread = ARENA_NEW(&newton->arena, double, grid->bus_count);
    double surplus_mw = grid_surplus_mw(grid);
    grid_share_by_load(grid, spread);
    for (size_t i = 0; i < grid->bus_count; i++)
        angles[i] = creal(newton->buses[i].generation) * grid->base_mva - grid->buses[i].load_mw -
                    grid->buses[i].shunt_mw - spread[i] * surplus_mw;
    for (size_t end = 0; end < 2 * grid->line_count; end++) {
        const struct line *line = &grid->lines[end_line(end)];
        angles[end_bus(grid, end)] +=
            end_sign(end) * line_susceptance(grid, line) * line->shift_deg * RAD_PER_DEG;
    }

    struct error ignored;
    struct dc_network *network = dc_network_create(grid);
    bool has_angles = dc_network_factor(network, state, NULL, &ignored);
    if (has_angles)
        dc_network_solve(network, angles);
    dc_network_destroy(network);
    for (size_t i = 0; i < grid->bus_count; i++) {
        newton->flow->voltage[i] =
            given_or(newton->buses[i].held_pu, 1) * unit_phasor(has_angles ? angles[i] : 0);
        newton->buses[i].load_share = grid_slack_share(grid, i, spread[i]);
    }
}

/* The power that an entry of the admittance matrix sends out of its row's bus. */
static phasor entry_power(const struct newton *newton, size_t column, int entry)
{
    const phasor *voltage = newton->flow->voltage;
    return voltage[newton->pattern.rows[entry]] * conj(newton->admittance[entry] * voltage[column]);
}

/* Fills `step` with the mismatches. Returns the bus of the largest that is not settled, if any. */
static size_t find_mismatches(struct newton *newton)
{
    const struct pattern *pattern = &newton->pattern;
    size_t bus_count = newton->grid->bus_count;
    for (size_t i = 0; i < bus_count; i++) {
        newton->buses[i].sent = 0;
        newton->buses[i].term_size = size_of(newton->buses[i].generation);
    }
    for (size_t column = 0; column < bus_count; column++) {
        for (int entry = pattern->column_starts[column]; entry < pattern->column_starts[column + 1];
             entry++) {
            phasor power = entry_power(newton, column, entry);
            newton->buses[pattern->rows[entry]].sent += power;
            newton->buses[pattern->rows[entry]].term_size += size_of(power);
        }
    }

    size_t worst = NO_INDEX;
    double worst_size = 0;
    for (size_t i = 0; i < bus_count; i++) {
        const struct flow_bus *bus = &newton->buses[i];
        phasor mismatch = bus->generation - newton->flow->load[i] - bus->sent;
        newton->step[2 * i] = creal(mismatch);
        newton->step[2 * i + 1] = isnan(bus->held_pu) ? cimag(mismatch) : 0;
        double size = hypot(newton->step[2 * i], newton->step[2 * i + 1]);
        if (!(size <= TOLERANCE * bus->term_size) && !(size <= worst_size)) {
            worst = i;
            worst_size = size;
        }
    }
    return worst;
}

static void add_entry(struct newton *newton, size_t row, double value)
{
    newton->rows[newton->entry_count] = (int)row;
    newton->values[newton->entry_count++] = value;
}

/* How the power that each bus sends changes with one bus's angle, or else with its voltage. */
static void add_column(struct newton *newton, size_t column, bool is_angle)
{
    const struct pattern *pattern = &newton->pattern;
    for (int entry = pattern->column_starts[column]; entry < pattern->column_starts[column + 1];
         entry++) {
        size_t row = (size_t)pattern->rows[entry];
        phasor own = row == column ? newton->buses[row].sent : 0;
        phasor power = entry_power(newton, column, entry);
        phasor slope = is_angle ? rectangular(0, 1) * (own - power) : own + power;
        add_entry(newton, 2 * row, creal(slope));
        if (isnan(newton->buses[row].held_pu))
            add_entry(newton, 2 * row + 1, cimag(slope));
    }
}

static void build_jacobian(struct newton *newton)
{
    size_t bus_count = newton->grid->bus_count;
    newton->entry_count = 0;
    for (size_t i = 0; i < bus_count; i++)
        if (newton->buses[i].load_share > 0)
            add_entry(newton, 2 * i, newton->buses[i].load_share);
    for (size_t i = 0; i < bus_count; i++) {
        if (i > 0)
            add_column(newton, i, true);
        newton->column_starts[2 * i + 1] = newton->entry_count;
        if (isnan(newton->buses[i].held_pu))
            add_column(newton, i, false);
        else
            add_entry(newton, 2 * i + 1, 1);
        newton->column_starts[2 * i + 2] = newton->entry_count;
    }
}

static bool solve_step(struct newton *newton)
{
    int size = 2 * (int)newton->grid->bus_count;
    klu_common common;
    klu_defaults(&common);
    klu_symbolic *symbolic = klu_analyze(size, newton->column_starts, newton->rows, &common);
    klu_numeric *numeric =
        klu_factor(newton->column_starts, newton->rows, newton->values, symbolic, &common);
    bool is_solved = numeric && klu_solve(symbolic, numeric, size, 1, newton->step, &common);
    klu_free_numeric(&numeric, &common);
    klu_free_symbolic(&symbolic, &common);
    return is_solved;
}

/* A long step is shortened, which keeps the iteration away from the low-voltage solutions. */
static void take_step(struct newton *newton)
{
    const struct grid *grid = newton->grid;
    double *step = newton->step;
    double extra_load = step[0];
    double excess = 1;
    step[0] = 0;
    for (size_t i = 0; i < grid->bus_count; i++)
        excess = fmax(excess, fabs(step[2 * i + 1]) / LARGEST_VOLTAGE_STEP);
    for (size_t i = 0; i < grid->line_count; i++)
        excess = fmax(excess, fabs(step[2 * grid->lines[i].from] - step[2 * grid->lines[i].to]) /
                                  LARGEST_ANGLE_STEP_RAD);

    for (size_t i = 0; i < grid->bus_count; i++) {
        newton->flow->voltage[i] *=
            (1 + step[2 * i + 1] / excess) * unit_phasor(step[2 * i] / excess);
        newton->flow->load[i] += newton->buses[i].load_share * extra_load / excess;
    }
}

static bool iterate(struct newton *newton, struct error *error)
{
    size_t worst = find_mismatches(newton);
    for (int i = 0; i < MOST_ITERATIONS && worst != NO_INDEX; i++) {
        build_jacobian(newton);
        if (!solve_step(newton))
            break;
        take_step(newton);
        worst = find_mismatches(newton);
    }
    if (worst == NO_INDEX)
        return true;
    return fail(error,
                "the power flow has no solution that Newton's method can find; "
                "its mismatch is largest at bus %d",
                newton->grid->buses[worst].id);
}

/* A unit with no range of power, such as a condenser, still takes a share. */
static double reactive_weight(const struct grid *grid, size_t index)
{
    const struct unit *unit = &grid->units[index];
    return holds_voltage(unit) ? at_least(unit_rating_mva(unit, 0), TOLERANCE * grid->base_mva) : 0;
}

/* The units that hold a bus's voltage share its reactive power by rating. */
static void share_reactive_power(struct newton *newton, size_t index)
{
    const struct bus *bus = &newton->grid->buses[index];
    const struct flow_bus *own = &newton->buses[index];
    double needed = cimag(own->sent + newton->flow->load[index] - own->generation);
    double total_weight = 0;
    for (size_t i = 0; i < bus->unit_count; i++)
        total_weight += reactive_weight(newton->grid, bus->units[i]);
    for (size_t i = 0; i < bus->unit_count && total_weight > 0; i++)
        newton->flow->unit_power[bus->units[i]] +=
            rectangular(0, needed * reactive_weight(newton->grid, bus->units[i]) / total_weight);
}

static void newton_init(struct newton *newton)
{
    struct arena *arena = &newton->arena;
    size_t bus_count = newton->grid->bus_count;
    newton->pattern = pattern_of_grid(arena, newton->grid);
    size_t capacity = 4 * newton->pattern.entry_count + bus_count;
    newton->buses = ARENA_NEW(arena, struct flow_bus, bus_count);
    newton->admittance = ARENA_NEW(arena, phasor, newton->pattern.entry_count);
    newton->column_starts = ARENA_NEW(arena, int, 2 * bus_count + 1);
    newton->rows = ARENA_NEW(arena, int, capacity);
    newton->values = ARENA_NEW(arena, double, capacity);
    newton->step = ARENA_NEW(arena, double, 2 * bus_count);
    for (size_t i = 0; i < bus_count; i++)
        describe_bus(newton, i);
    build_admittance(newton);
}

bool power_flow_solve(struct power_flow *flow, struct arena *arena, const struct grid *grid,
                      const struct grid_state *state, struct error *error)
{
    flow->voltage = ARENA_NEW(arena, phasor, grid->bus_count);
    flow->load = ARENA_NEW(arena, phasor, grid->bus_count);
    flow->unit_power = ARENA_NEW(arena, phasor, grid->unit_count);

    struct newton newton = {.grid = grid, .flow = flow};
    newton_init(&newton);
    guess_voltages(&newton, state);
    bool is_solved = iterate(&newton, error);
    for (size_t i = 0; i < grid->bus_count && is_solved; i++)
        share_reactive_power(&newton, i);
    arena_release(&newton.arena);
    return is_solved;
}
