#include "common/network/metrics.h"

#include <complex.h>

#include "common/network/dc_network.h"

/* A linear cost counts as if its slope rose by this share of the price over the unit's range. */
#define FLATTEST_COST 0.05

/* A loop is well damped if its Nyquist curve keeps this far from -1. */
#define MODULUS_MARGIN 0.6

/* Frequencies and time constants are tried in steps of this factor, between these bounds. */
#define SCAN_FACTOR 1.1
#define SLOWEST_S 1000.0

enum {
    SCAN_STEPS = 130,
    CENTRE_SWEEPS = 6,
    MIXING_ITERATIONS = 20
};

static double slope_at(const struct unit *unit, double total_mw)
{
    return ofcnet_cost_at(&unit->cost, total_mw - unit->p0_mw).slope;
}

struct cost_metrics measure_costs(struct arena *arena, const struct grid *grid)
{
    struct cost_metrics costs = {.curvature = ARENA_NEW(arena, double, grid->unit_count)};
    for (size_t i = 0; i < grid->unit_count; i++) {
        const struct unit *unit = &grid->units[i];
        if (unit->controlled)
            costs.price = fmax(costs.price,
                               fmax(-slope_at(unit, unit->min_mw), slope_at(unit, unit->max_mw)));
    }
    if (costs.price == 0)
        costs.price = 1;

    for (size_t i = 0; i < grid->unit_count; i++) {
        const struct unit *unit = &grid->units[i];
        double range_mw =
            unit->max_mw > unit->min_mw ? unit->max_mw - unit->min_mw : grid->base_mva;
        double rise = slope_at(unit, unit->min_mw + range_mw) - slope_at(unit, unit->min_mw);
        costs.curvature[i] = (rise > 0 ? rise : FLATTEST_COST * costs.price) / range_mw;
        costs.response += unit->controlled ? 1 / costs.curvature[i] : 0;
    }
    if (costs.response == 0)
        costs.response = grid->base_mva / costs.price;
    return costs;
}

/* Fills in each bus's distance from `start`, and returns the farthest bus. */
static size_t count_hops(const struct grid *grid, size_t start, size_t *hops, size_t *queue)
{
    for (size_t i = 0; i < grid->bus_count; i++)
        hops[i] = NO_INDEX;
    hops[start] = 0;
    queue[0] = start;
    size_t length = 1;
    for (size_t next = 0; next < length; next++) {
        const struct bus *bus = &grid->buses[queue[next]];
        for (size_t i = 0; i < bus->end_count; i++) {
            size_t neighbour = end_far_bus(grid, bus->ends[i]);
            if (hops[neighbour] == NO_INDEX) {
                hops[neighbour] = hops[queue[next]] + 1;
                queue[length++] = neighbour;
            }
        }
    }
    return queue[length - 1];
}

/* Each sweep starts from the bus farthest from the best centre so far, and so tests that centre. */
struct extent measure_extent(struct arena *arena, const struct grid *grid, size_t centre,
                             bool is_free)
{
    size_t *hops = ARENA_NEW(arena, size_t, grid->bus_count);
    size_t *queue = ARENA_NEW(arena, size_t, grid->bus_count);
    size_t *reach = ARENA_NEW(arena, size_t, grid->bus_count); /* to the farthest start so far */

    for (int sweep = 0; is_free && sweep < CENTRE_SWEEPS; sweep++) {
        count_hops(grid, count_hops(grid, centre, hops, queue), hops, queue);
        for (size_t i = 0; i < grid->bus_count; i++)
            reach[i] = hops[i] > reach[i] ? hops[i] : reach[i];
        for (size_t i = 0; i < grid->bus_count; i++)
            centre = reach[i] < reach[centre] ? i : centre;
    }
    return (struct extent){centre, fmax((double)hops[count_hops(grid, centre, hops, queue)], 1)};
}

/* Gives `mode` a weighted mean of 0 and a weighted length of 1, and returns its former length. */
static double normalise(double *mode, const double *weights, size_t count)
{
    double total = 0;
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        total += weights[i];
        sum += weights[i] * mode[i];
    }
    double square = 0;
    for (size_t i = 0; i < count; i++) {
        mode[i] -= sum / total;
        square += weights[i] * mode[i] * mode[i];
    }
    double length = sqrt(square);
    for (size_t i = 0; i < count; i++)
        mode[i] /= length;
    return length;
}

/* Inverse iteration for the least eigenvalue above zero of the normalised Laplacian. */
static double find_slowest_mode(struct arena *arena, const struct grid *grid,
                                struct dc_network *network)
{
    double *weights = ARENA_NEW(arena, double, grid->bus_count);
    double *mode = ARENA_NEW(arena, double, grid->bus_count);
    for (size_t end = 0; end < 2 * grid->line_count; end++)
        weights[end_bus(grid, end)] += fabs(line_susceptance(grid, &grid->lines[end_line(end)]));
    for (size_t i = 0; i < grid->bus_count; i++)
        mode[i] = sqrt((double)i);

    double rounds = normalise(mode, weights, grid->bus_count);
    for (int iteration = 0; iteration < MIXING_ITERATIONS; iteration++) {
        for (size_t i = 0; i < grid->bus_count; i++)
            mode[i] *= weights[i];
        dc_network_solve(network, mode);
        rounds = normalise(mode, weights, grid->bus_count);
    }
    return rounds;
}

double measure_mixing_rounds(struct arena *arena, const struct grid *grid)
{
    if (grid->line_count == 0)
        return 1;

    /* A network that cannot be solved is for the plant to report. */
    struct error ignored;
    struct dc_network *network = dc_network_create(grid);
    struct grid_state *state = grid_state_create(arena, grid);
    for (size_t i = 0; i < grid->bus_count; i++)
        state->islands->bus_live[i] = true; /* agents can agree where no unit forms a grid */
    bool is_solvable = dc_network_factor(network, state, NULL, &ignored);
    double rounds = is_solvable ? find_slowest_mode(arena, grid, network) : 1;
    dc_network_destroy(network);
    return rounds;
}

double measure_weighted_mixing_rounds(struct arena *arena, const struct grid *grid,
                                      const double *weights)
{
    struct grid weighted = *grid;
    weighted.lines = ARENA_NEW(arena, struct line, grid->line_count);
    for (size_t i = 0; i < grid->line_count; i++) {
        weighted.lines[i] = grid->lines[i];
        weighted.lines[i].x_pu *=
            line_susceptance(grid, &grid->lines[i]) / (weights ? weights[i] : 1);
    }
    return measure_mixing_rounds(arena, &weighted);
}

/* How the frequency answers a price that swings, as a share of how it answers a steady one. */
static double complex frequency_response(const struct grid *grid, const struct cost_metrics *costs,
                                         bool has_governors, double complex s)
{
    double complex drive = 0;
    double complex stiffness = 0;
    double total_droop = 0;
    for (size_t i = 0; i < grid->unit_count; i++) {
        const struct unit *unit = &grid->units[i];
        const struct governor_data *governor = &unit->machine.governor;
        double complex follows = 1;
        if (has_governors && unit_is_machine(unit))
            follows = (1 + s * governor->lead_s) /
                      ((1 + s * governor->lag_s) * (1 + s * governor->valve_s));
        drive += unit->controlled ? follows / (costs->curvature[i] * costs->response) : 0;
        stiffness += follows * unit->droop_mw_per_hz + s * unit_inertia(unit, grid->nominal_hz);
        total_droop += unit->droop_mw_per_hz;
    }
    return drive * total_droop / stiffness;
}

static bool is_well_damped(const double complex *loop, double time_constant_s)
{
    for (int i = 0; i < SCAN_STEPS; i++)
        if (cabs(1 + loop[i] / time_constant_s) < MODULUS_MARGIN)
            return false;
    return true;
}

double measure_shortest_time_constant_s(const struct grid *grid, const struct cost_metrics *costs,
                                        bool has_governors)
{
    bool has_machines = false;
    for (size_t i = 0; i < grid->unit_count; i++)
        has_machines |= unit_is_machine(&grid->units[i]);
    if (!has_machines)
        return 0;

    double complex loop[SCAN_STEPS];
    for (int i = 0; i < SCAN_STEPS; i++) {
        double complex s = I * pow(SCAN_FACTOR, i) / SLOWEST_S;
        loop[i] = frequency_response(grid, costs, has_governors, s) / s;
    }
    double time_constant_s = SLOWEST_S;
    for (int i = 0; i < SCAN_STEPS && is_well_damped(loop, time_constant_s / SCAN_FACTOR); i++)
        time_constant_s /= SCAN_FACTOR;
    return time_constant_s;
}
