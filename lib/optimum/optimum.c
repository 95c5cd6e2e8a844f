/*
 * The program starts with the units' setpoints, and one row per island for its balance. A line's
 * limit comes in once a dispatch has broken it, as a row over the setpoints, so the program stays
 * small however large the grid. Such rows are dense. When they would hold more terms than the whole
 * network does in its sparse form, that takes their place; see angles.h.
 */
#include "lib/optimum/optimum.h"

#include <string.h>

#include "common/network/dc_network.h"
#include "lib/optimum/angles.h"
#include "lib/score/summary.h"

/* A constraint counts as met within this share of the units' total range. */
#define FEASIBILITY_SHARE 1e-8

struct problem {
    struct arena arena;
    const struct scenario *scenario;
    const struct grid *grid;
    const struct grid_state *state;
    struct optimum *optimum;
    struct dc_network *network;
    struct program program;
    size_t *unit_of_variable;
    size_t free_unit_count; /* their variables come first */
    size_t *row_of_island;  /* NO_INDEX for a dead island */
    size_t *row_of_limit;   /* NO_INDEX while the limit is not in the program */
    size_t dense_row_count;
    double *angles; /* scratch, by bus */
    double tolerance_mw;
};

struct optimum *optimum_create(struct arena *arena, const struct scenario *scenario)
{
    struct optimum *optimum = ARENA_NEW(arena, struct optimum, 1);
    optimum->status = OPTIMUM_FAILED;
    optimum->cost = NAN;
    optimum->setpoints_mw = ARENA_NEW(arena, double, scenario->grid.unit_count);
    optimum->bus_prices = ARENA_NEW(arena, double, scenario->grid.bus_count);
    optimum->flows_mw = ARENA_NEW(arena, double, scenario->line_limit_count);
    optimum->line_prices = ARENA_NEW(arena, double, scenario->line_limit_count);
    return optimum;
}

/* Units that the law does not control keep their setpoints. The variables start from zero. */
static void add_variables(struct problem *problem)
{
    const struct grid_state *state = problem->state;
    struct program *program = &problem->program;
    double range_mw = problem->grid->base_mva;
    for (size_t i = 0; i < problem->grid->unit_count; i++) {
        const struct unit *unit = &problem->grid->units[i];
        problem->optimum->setpoints_mw[i] = state->setpoint_mw[i];
        if (!unit->controlled || !unit_is_running(problem->grid, state, i))
            continue;
        problem->optimum->setpoints_mw[i] = 0;
        struct program_variable variable = {
            .cost = &unit->cost,
            .anchor = state->setpoint_mw[i],
            .min = state->min_mw[i] - unit->p0_mw,
            .max = state->max_mw[i] - unit->p0_mw,
        };
        problem->unit_of_variable[program_add_variable(program, variable)] = i;
        range_mw += state->max_mw[i] - state->min_mw[i];
    }
    problem->free_unit_count = program->variable_count;
    problem->tolerance_mw = FEASIBILITY_SHARE * range_mw;
}

static struct program_row soft_row(double min, double max)
{
    return (struct program_row){min, max, .is_min_soft = true, .is_max_soft = true};
}

/* How far the unit's output would move if it went to the optimum's setpoint. */
static double redispatch_mw(const struct problem *problem, size_t unit)
{
    if (!unit_is_running(problem->grid, problem->state, unit))
        return 0;
    return problem->grid->units[unit].p0_mw + problem->optimum->setpoints_mw[unit] -
           problem->state->output_mw[unit];
}

static bool add_balance(struct problem *problem, size_t island)
{
    const struct grid *grid = problem->grid;
    const struct islands *islands = problem->state->islands;
    size_t index = program_add_row(&problem->program, soft_row(0, 0));
    struct program_row *row = &problem->program.rows[index];
    problem->row_of_island[island] = index;
    for (size_t i = 0; i < grid->unit_count; i++)
        if (islands->of_bus[grid->units[i].bus] == island)
            row->min -= redispatch_mw(problem, i);

    double lowest_mw = 0;
    double highest_mw = 0;
    for (size_t i = 0; i < problem->free_unit_count; i++) {
        if (islands->of_bus[grid->units[problem->unit_of_variable[i]].bus] != island)
            continue;
        program_add_term(&problem->program, index, i, 1);
        lowest_mw += problem->program.variables[i].min;
        highest_mw += problem->program.variables[i].max;
    }
    double needed_mw = row->min;
    row->min = row->max = clamp(needed_mw, lowest_mw, highest_mw);
    if (fabs(needed_mw - row->min) <=
        fmax(problem->tolerance_mw, problem->optimum->allowed_shortfall_mw))
        return true;

    struct error *reason = &problem->optimum->reason;
    bool are_all_free = problem->free_unit_count == grid->unit_count;
    error_set(
        reason,
        "not enough headroom: the %s must move by %+.6g MW, and can move from %+.6g to %+.6g MW",
        are_all_free ? "units" : "running units that the law controls", needed_mw, lowest_mw,
        highest_mw);
    if (islands->count > 1)
        error_add_source(reason, "island of bus %d", grid->buses[islands->first_bus[island]].id);
    return false;
}

/* The susceptance, signed so that the flow counts from the bus that the limit names first. */
static double limit_susceptance(const struct problem *problem, const struct line_limit *limit)
{
    size_t line = end_line(limit->end);
    if (!line_is_energised(problem->grid, problem->state, line))
        return 0;
    return end_sign(limit->end) * line_susceptance(problem->grid, &problem->grid->lines[line]);
}

static void compute_flows(struct problem *problem)
{
    const struct grid *grid = problem->grid;
    memset(problem->angles, 0, grid->bus_count * sizeof(double));
    for (size_t i = 0; i < grid->unit_count; i++)
        problem->angles[grid->units[i].bus] += redispatch_mw(problem, i);
    dc_network_solve(problem->network, problem->angles);

    for (size_t i = 0; i < problem->scenario->line_limit_count; i++) {
        const struct line_limit *limit = &problem->scenario->line_limits[i];
        const struct line *line = &grid->lines[end_line(limit->end)];
        problem->optimum->flows_mw[i] =
            limited_flow_mw(limit, problem->state) +
            limit_susceptance(problem, limit) *
                (problem->angles[line->from] - problem->angles[line->to]);
    }
}

/* The network is symmetric, so solving for this gives each bus's share in the line's flow. */
static void add_flow_probe(struct problem *problem, const struct line_limit *limit, double weight)
{
    const struct line *line = &problem->grid->lines[end_line(limit->end)];
    problem->angles[line->from] += weight * limit_susceptance(problem, limit);
    problem->angles[line->to] -= weight * limit_susceptance(problem, limit);
}

static void add_dense_limit(struct problem *problem, size_t index)
{
    const struct line_limit *limit = &problem->scenario->line_limits[index];
    struct program *program = &problem->program;
    memset(problem->angles, 0, problem->grid->bus_count * sizeof(double));
    add_flow_probe(problem, limit, 1);
    dc_network_solve(problem->network, problem->angles);

    double fixed_mw = problem->optimum->flows_mw[index];
    for (size_t i = 0; i < problem->free_unit_count; i++) {
        double share = problem->angles[problem->grid->units[problem->unit_of_variable[i]].bus];
        program_add_term(program, program->row_count, i, share);
        fixed_mw -= share * program->variables[i].value;
    }
    problem->row_of_limit[index] =
        program_add_row(program, soft_row(limit->min_mw - fixed_mw, limit->max_mw - fixed_mw));
}

/* A bound that the latest dispatch keeps with room to spare need not be soft, which saves time. */
static void add_sparse_limit(struct problem *problem, struct angles *angles, size_t index)
{
    const struct line_limit *limit = &problem->scenario->line_limits[index];
    double present_mw = limited_flow_mw(limit, problem->state);
    double latest_mw = problem->optimum->flows_mw[index];
    bool is_pinned = limit->min_mw == limit->max_mw;
    struct program_row row = {
        .min = limit->min_mw - present_mw,
        .max = limit->max_mw - present_mw,
        .is_min_soft = is_pinned || latest_mw < limit->min_mw + problem->tolerance_mw,
        .is_max_soft = is_pinned || latest_mw > limit->max_mw - problem->tolerance_mw,
    };
    problem->row_of_limit[index] = program_add_row(&problem->program, row);
    angles_add_flow(angles, problem->row_of_limit[index], limit->end);
}

/* Replaces the dense rows, which follow the islands' own, with a sparse row for every limit. */
static void add_all_limits(struct problem *problem)
{
    const struct grid *grid = problem->grid;
    struct program *program = &problem->program;
    program->row_count -= problem->dense_row_count;
    program->term_count -= problem->dense_row_count * problem->free_unit_count;
    program->refines_lazily = true;

    struct angles *angles = angles_add(&problem->arena, program, grid, problem->state);
    for (size_t i = 0; i < problem->free_unit_count; i++) {
        size_t unit = problem->unit_of_variable[i];
        problem->optimum->setpoints_mw[unit] = 0;
        angles_inject_variable(angles, grid->units[unit].bus, i);
    }
    for (size_t i = 0; i < grid->unit_count; i++)
        angles_inject_mw(angles, grid->units[i].bus, redispatch_mw(problem, i));

    for (size_t i = 0; i < problem->scenario->line_limit_count; i++)
        if (limit_susceptance(problem, &problem->scenario->line_limits[i]) != 0)
            add_sparse_limit(problem, angles, i);
}

static bool needs_row(const struct problem *problem, size_t index)
{
    const struct line_limit *limit = &problem->scenario->line_limits[index];
    double flow_mw = problem->optimum->flows_mw[index];
    bool is_broken = fmax(flow_mw - limit->max_mw, limit->min_mw - flow_mw) > problem->tolerance_mw;
    return is_broken && problem->row_of_limit[index] == NO_INDEX &&
           limit_susceptance(problem, limit) != 0;
}

/* Of the sparse form. A unit is in two balances, and the flow at a line's end is two angles. */
static size_t most_terms(const struct scenario *scenario)
{
    const struct grid *grid = &scenario->grid;
    return 2 * (grid->unit_count + 2 * grid->line_count + scenario->line_limit_count);
}

static bool add_broken_limits(struct problem *problem)
{
    size_t broken_count = 0;
    for (size_t i = 0; i < problem->scenario->line_limit_count; i++)
        broken_count += needs_row(problem, i);

    size_t term_count = problem->program.term_count + broken_count * problem->free_unit_count;
    if (term_count > most_terms(problem->scenario)) {
        add_all_limits(problem);
        return true;
    }
    for (size_t i = 0; i < problem->scenario->line_limit_count; i++)
        if (needs_row(problem, i))
            add_dense_limit(problem, i);
    problem->dense_row_count += broken_count;
    return broken_count > 0;
}

/* If any row gave way, blames the line limit that has the highest price. */
static bool check_rows_hold(struct problem *problem)
{
    const struct program *program = &problem->program;
    double excess_mw = 0;
    for (size_t i = 0; i < program->row_count; i++)
        excess_mw = fmax(excess_mw, fabs(program->rows[i].excess));
    if (excess_mw <= 2 * problem->tolerance_mw || problem->scenario->line_limit_count == 0)
        return true;

    const double *prices = problem->optimum->line_prices;
    size_t worst = 0;
    for (size_t i = 1; i < problem->scenario->line_limit_count; i++)
        if (fabs(prices[i]) > fabs(prices[worst]))
            worst = i;
    return fail(&problem->optimum->reason,
                "no dispatch within the units' limits keeps line %s within its own",
                problem->scenario->line_limits[worst].name);
}

static void compute_prices(struct problem *problem)
{
    struct optimum *optimum = problem->optimum;
    const struct program_row *rows = problem->program.rows;
    memset(problem->angles, 0, problem->grid->bus_count * sizeof(double));
    for (size_t i = 0; i < problem->scenario->line_limit_count; i++) {
        size_t row = problem->row_of_limit[i];
        optimum->line_prices[i] = row == NO_INDEX ? 0 : rows[row].price;
        add_flow_probe(problem, &problem->scenario->line_limits[i], optimum->line_prices[i]);
    }
    dc_network_solve(problem->network, problem->angles);

    for (size_t i = 0; i < problem->grid->bus_count; i++) {
        size_t row = problem->row_of_island[problem->state->islands->of_bus[i]];
        optimum->bus_prices[i] = row == NO_INDEX ? NAN : -rows[row].price - problem->angles[i];
    }
}

static enum optimum_status solve(struct problem *problem)
{
    struct optimum *optimum = problem->optimum;
    const struct islands *islands = problem->state->islands;
    if (!dc_network_factor(problem->network, problem->state, NULL, &optimum->reason))
        return OPTIMUM_FAILED;

    add_variables(problem);
    for (size_t i = 0; i < problem->scenario->line_limit_count; i++)
        problem->row_of_limit[i] = NO_INDEX;
    for (size_t i = 0; i < islands->count; i++) {
        problem->row_of_island[i] = NO_INDEX;
        if (islands->bus_live[islands->first_bus[i]] && !add_balance(problem, i))
            return OPTIMUM_INFEASIBLE;
    }
    if (problem->program.row_count == 0) {
        error_set(&optimum->reason, "the whole grid is dead");
        return OPTIMUM_INFEASIBLE;
    }

    do {
        if (!program_solve(&problem->program, &optimum->reason))
            return OPTIMUM_FAILED;
        for (size_t i = 0; i < problem->free_unit_count; i++)
            optimum->setpoints_mw[problem->unit_of_variable[i]] =
                problem->program.variables[i].value;
        compute_flows(problem);
        compute_prices(problem);
        if (!check_rows_hold(problem))
            return OPTIMUM_INFEASIBLE;
    } while (add_broken_limits(problem));
    return OPTIMUM_FOUND;
}

void optimum_solve(struct optimum *optimum, const struct scenario *scenario,
                   const struct grid_state *state)
{
    const struct grid *grid = &scenario->grid;
    struct problem problem = {
        .scenario = scenario, .grid = grid, .state = state, .optimum = optimum};
    struct arena *arena = &problem.arena;
    problem.network = dc_network_create(grid);
    problem.program = (struct program){
        .variables = ARENA_NEW(arena, struct program_variable, grid->unit_count + grid->bus_count),
        .rows = ARENA_NEW(arena, struct program_row, grid->bus_count + scenario->line_limit_count),
        .terms = ARENA_NEW(arena, struct program_term, most_terms(scenario)),
    };
    problem.unit_of_variable = ARENA_NEW(arena, size_t, grid->unit_count);
    problem.row_of_island = ARENA_NEW(arena, size_t, state->islands->count);
    problem.row_of_limit = ARENA_NEW(arena, size_t, scenario->line_limit_count);
    problem.angles = ARENA_NEW(arena, double, grid->bus_count);

    optimum->status = solve(&problem);
    optimum->cost = optimum->status == OPTIMUM_FOUND
                        ? grid_state_cost(grid, state, optimum->setpoints_mw)
                        : NAN;
    dc_network_destroy(problem.network);
    arena_release(arena);
}
