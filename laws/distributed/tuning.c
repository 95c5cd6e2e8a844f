/* docs/control.md gives the reason for each rule. All are free of the units of power and cost. */
#include "laws/tuning.h"

#include "common/network/metrics.h"

/* The links of a grid that mixes within SMALL_GRID_ROUNDS. A slower grid stretches them. */
#define SMALL_GRID_ROUNDS 40
#define WAVE_IMPEDANCE_FACTOR 0.3
#define IMPEDANCE_RATIO 4
#define RATIO_GROWTH 2
#define RATIO_GROWTH_WITH_LIMITS 1
#define WIDEST_SUSCEPTANCE_SPREAD 300
#define WAVE_SMOOTHING 0.65

/* The rest of the distributed law. */
#define MU_INERTIA 0.25
#define PSI_INERTIA 0.04
#define SIGMA_STEP 1
#define FLOW_TRIM_S 1.5
#define SIGMA_MAX_PRICES 20
#define SIGMA_MAX_DEGRADED_PRICES 1.5
#define MU_MAX_PRICES 1e9

/* The setpoints. */
#define SETPOINT_STEP 0.3
#define LARGEST_ADDED_DROOP 0.25

/* The laws that integrate the frequency. */
#define FASTEST_LOCAL_LOOP_TICKS 10
#define LOCAL_TIME_CONSTANT_TICKS 125
#define BASELINE_TIME_CONSTANT_TICKS 25
#define AGC_TICKS_PER_HOP 10
#define AGC_PROPORTIONAL 0.25
#define AVERAGING_PER_TICK 0.5
#define LEAK_TICKS 500
#define PRICE_MAX_PRICES 4

static void choose_for_units(struct gains *gains, const struct scenario *scenario,
                             const struct cost_metrics *costs)
{
    const struct gain_settings *set = &scenario->control.gains;
    for (size_t i = 0; i < scenario->grid.unit_count; i++) {
        double own_droop = costs->curvature[i] * scenario->grid.units[i].droop_mw_per_hz;
        gains->units[i] = (struct unit_gains){
            .alpha = given_or(set->alpha, SETPOINT_STEP / costs->curvature[i]),
            .frequency_weight =
                given_or(set->frequency_weight, fmin(1, LARGEST_ADDED_DROOP * own_droop)),
        };
    }
}

/* Each line's share of the grid's wave admittance, with a mean of 1: its |B| to this power. */
static double *weigh_lines(struct arena *arena, const struct grid *grid, double exponent)
{
    double *weights = ARENA_NEW(arena, double, grid->line_count);
    double count = (double)grid->line_count;
    double mean_log = 0;
    for (size_t i = 0; i < grid->line_count; i++) {
        weights[i] = log(fabs(line_susceptance(grid, &grid->lines[i])));
        mean_log += weights[i] / count;
    }

    double widest = log(WIDEST_SUSCEPTANCE_SPREAD);
    double mean = 0;
    for (size_t i = 0; i < grid->line_count; i++) {
        weights[i] = exp(exponent * clamp(weights[i] - mean_log, -widest, widest));
        mean += weights[i] / count;
    }
    for (size_t i = 0; i < grid->line_count; i++)
        weights[i] /= mean;
    return weights;
}

/*
 * psi slows the prices down, and more so on a large grid. Waves whose impedance follows the lines'
 * reactance divide as a DC flow does with no help from psi, so there it can be left to settle
 * slowly.
 */
static void choose_for_lines(struct gains *gains, struct arena *arena,
                             const struct scenario *scenario, const struct cost_metrics *costs)
{
    const struct gain_settings *set = &scenario->control.gains;
    const struct grid *grid = &scenario->grid;
    double size = fmax(measure_mixing_rounds(arena, grid) / SMALL_GRID_ROUNDS, 1);
    double growth = scenario->line_limit_count > 0 ? RATIO_GROWTH_WITH_LIMITS : RATIO_GROWTH;
    double ratio = given_or(set->impedance_ratio, IMPEDANCE_RATIO * pow(size, growth));
    double typical_r_mu = given_or(set->r_mu, WAVE_IMPEDANCE_FACTOR * (double)grid->bus_count /
                                                  (costs->response * cbrt(size)));
    const double *weights =
        weigh_lines(arena, grid, given_or(set->reactance_exponent, 1 - 1 / size));

    for (size_t i = 0; i < grid->line_count; i++) {
        double susceptance = line_susceptance(grid, &grid->lines[i]);
        double r_mu = typical_r_mu / weights[i];
        gains->lines[i] = (struct line_gains){
            .r_mu = r_mu,
            .r_psi = ratio / (r_mu * susceptance * susceptance),
            .alpha_sigma = given_or(set->alpha_sigma, given_or(set->alpha, SIGMA_STEP * r_mu)),
        };
    }
}

/* The price per Hz and second that restores the frequency with about this time constant. */
static double integral_gain(const struct scenario *scenario, const struct cost_metrics *costs,
                            double time_constant_ticks)
{
    const struct grid *grid = &scenario->grid;
    double tick_s = scenario_tick_s(scenario);
    double total_droop = 0;
    double ceiling = INFINITY;
    for (size_t i = 0; i < grid->unit_count; i++) {
        const struct unit *unit = &grid->units[i];
        total_droop += unit->droop_mw_per_hz;
        if (unit->controlled)
            ceiling = fmin(ceiling, costs->curvature[i] * unit->droop_mw_per_hz /
                                        (FASTEST_LOCAL_LOOP_TICKS * tick_s));
    }
    return fmin(total_droop / (costs->response * time_constant_ticks * tick_s), ceiling);
}

static double controlled_droop(const struct grid *grid, const struct bus *bus)
{
    double total = 0;
    for (size_t i = 0; i < bus->unit_count; i++)
        if (grid->units[bus->units[i]].controlled)
            total += grid->units[bus->units[i]].droop_mw_per_hz;
    return total;
}

static void choose_for_buses(struct gains *gains, const struct scenario *scenario,
                             const struct cost_metrics *costs)
{
    const struct gain_settings *set = &scenario->control.gains;
    const struct grid *grid = &scenario->grid;
    double tick_s = scenario_tick_s(scenario);

    /* eps_mu k of the local law must be the same at every bus for the prices to agree. */
    double local_gain = integral_gain(scenario, costs, LOCAL_TIME_CONSTANT_TICKS);

    for (size_t i = 0; i < grid->bus_count; i++) {
        const struct bus *bus = &grid->buses[i];
        double droop = controlled_droop(grid, bus);
        double mu_admittance = bus->end_count == 0 ? 1 : 0; /* keeps a lone bus's gains finite */
        double psi_admittance = mu_admittance;
        for (size_t j = 0; j < bus->end_count; j++) {
            mu_admittance += 1 / gains->lines[end_line(bus->ends[j])].r_mu;
            psi_admittance += 1 / gains->lines[end_line(bus->ends[j])].r_psi;
        }

        gains->buses[i] = (struct bus_gains){
            .eps_p = given_or(set->eps_p, 1 / tick_s),
            .eps_mu = given_or(set->eps_mu, 1 / (MU_INERTIA * mu_admittance * tick_s)),
            .eps_psi = given_or(set->eps_psi, 1 / (PSI_INERTIA * psi_admittance * tick_s)),
            .eps_sigma = given_or(set->eps_sigma, 1 / tick_s),
            .eps_mu_local = given_or(set->eps_mu_local, droop > 0 ? local_gain / droop : 0),
            .wave_smoothing = given_or(set->wave_smoothing, WAVE_SMOOTHING),
            .sigma_max = given_or(set->sigma_max, SIGMA_MAX_PRICES * costs->price),
            .sigma_max_degraded =
                given_or(set->sigma_max_degraded, SIGMA_MAX_DEGRADED_PRICES * costs->price),
            .flow_trim_s = given_or(set->flow_trim_s, FLOW_TRIM_S),
            .mu_max = MU_MAX_PRICES * fmax(costs->price, 1),
        };
    }
}

static void choose_for_baselines(struct gains *gains, struct arena *arena,
                                 const struct scenario *scenario, const struct cost_metrics *costs)
{
    const struct control *control = &scenario->control;
    const struct gain_settings *set = &control->gains;
    const struct grid *grid = &scenario->grid;
    double tick_s = scenario_tick_s(scenario);
    size_t centre = NO_INDEX;
    for (size_t i = 0; i < grid->bus_count; i++)
        centre = grid->buses[i].id == control->central_bus_id ? i : centre;
    struct extent extent = measure_extent(arena, grid, centre);

    double ticks = BASELINE_TIME_CONSTANT_TICKS;
    if (control->law == LAW_AGC)
        ticks = fmax(ticks, AGC_TICKS_PER_HOP * extent.radius_hops);
    double integral = integral_gain(scenario, costs, ticks);

    for (size_t i = 0; i < grid->bus_count; i++) {
        struct bus_gains *bus = &gains->buses[i];
        bus->integral_per_hz_s = given_or(set->integral_per_hz_s, integral);
        bus->proportional_per_hz =
            given_or(set->proportional_per_hz, AGC_PROPORTIONAL * integral * ticks * tick_s);
        bus->averaging_per_s = given_or(set->averaging_per_s, AVERAGING_PER_TICK / tick_s);
        bus->leak_s = given_or(set->leak_s, LEAK_TICKS * tick_s);
        bus->price_max = given_or(set->price_max, PRICE_MAX_PRICES * costs->price);
        bus->central = i == extent.centre;
    }
}

void gains_choose(struct gains *gains, struct arena *arena, const struct scenario *scenario)
{
    const struct grid *grid = &scenario->grid;
    gains->buses = ARENA_NEW(arena, struct bus_gains, grid->bus_count);
    gains->lines = ARENA_NEW(arena, struct line_gains, grid->line_count);
    gains->units = ARENA_NEW(arena, struct unit_gains, grid->unit_count);

    struct cost_metrics costs = measure_costs(arena, grid);
    choose_for_units(gains, scenario, &costs);
    choose_for_lines(gains, arena, scenario, &costs);
    choose_for_buses(gains, scenario, &costs);
    choose_for_baselines(gains, arena, scenario, &costs);
}
