/*
 * The angles are eliminated: there is one row per island for its balance, and one per line that has
 * turned out to need its limit. So the program stays small however large the grid.
 */
#include "lib/optimum/optimum.h"

#include <string.h>

#include "common/network/dc_network.h"
#include "lib/optimum/program.h"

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
    size_t *row_of_island; /* NO_INDEX for a dead island */
    size_t *row_of_limit;  /* NO_INDEX while the limit is not in the program */
    double *angles;        /* scratch, by bus */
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
        problem->unit_of_variable[program->variable_count] = i;
        program->variables[program->variable_count++] = (struct program_variable){
            .cost = &unit->cost,
            .anchor = state->setpoint_mw[i],
            .min = state->min_mw[i] - unit->p0_mw,
            .max = state->max_mw[i] - unit->p0_mw,
        };
        range_mw += state->max_mw[i] - state->min_mw[i];
    }
    problem->tolerance_mw = FEASIBILITY_SHARE * range_mw;
}

static struct program_row *add_row(struct problem *problem, size_t *index)
{
    struct program *program = &problem->program;
    *index = program->row_count++;
    program->rows[*index].factors = ARENA_NEW(&problem->arena, double, program->variable_count);
    return &program->rows[*index];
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
    struct program_row *row = add_row(problem, &problem->row_of_island[island]);
    for (size_t i = 0; i < grid->unit_count; i++)
        if (islands->of_bus[grid->units[i].bus] == island)
            row->min -= redispatch_mw(problem, i);

    double lowest_mw = 0;
    double highest_mw = 0;
    for (size_t i = 0; i < problem->program.variable_count; i++) {
        row->factors[i] = islands->of_bus[grid->units[problem->unit_of_variable[i]].bus] == island;
        lowest_mw += row->factors[i] * problem->program.variables[i].min;
        highest_mw += row->factors[i] * problem->program.variables[i].max;
    }
    double needed_mw = row->min;
    row->min = row->max = clamp(needed_mw, lowest_mw, highest_mw);
    if (fabs(needed_mw - row->min) <=
        fmax(problem->tolerance_mw, problem->optimum->allowed_shortfall_mw))
        return true;

    struct error *reason = &problem->optimum->reason;
    bool are_all_free = problem->program.variable_count == grid->unit_count;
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
            end_sign(limit->end) * problem->state->flow_mw[end_line(limit->end)] +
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

static void add_limit(struct problem *problem, size_t index)
{
    const struct line_limit *limit = &problem->scenario->line_limits[index];
    memset(problem->angles, 0, problem->grid->bus_count * sizeof(double));
    add_flow_probe(problem, limit, 1);
    dc_network_solve(problem->network, problem->angles);

    struct program_row *row = add_row(problem, &problem->row_of_limit[index]);
    double fixed_mw = problem->optimum->flows_mw[index];
    for (size_t i = 0; i < problem->program.variable_count; i++) {
        row->factors[i] = problem->angles[problem->grid->units[problem->unit_of_variable[i]].bus];
        fixed_mw -= row->factors[i] * problem->program.variables[i].value;
    }
    row->min = limit->min_mw - fixed_mw;
    row->max = limit->max_mw - fixed_mw;
}

static bool add_broken_limits(struct problem *problem)
{
    size_t row_count = problem->program.row_count;
    for (size_t i = 0; i < problem->scenario->line_limit_count; i++) {
        const struct line_limit *limit = &problem->scenario->line_limits[i];
        double flow_mw = problem->optimum->flows_mw[i];
        bool is_broken =
            fmax(flow_mw - limit->max_mw, limit->min_mw - flow_mw) > problem->tolerance_mw;
        if (is_broken && problem->row_of_limit[i] == NO_INDEX &&
            limit_susceptance(problem, limit) != 0)
            add_limit(problem, i);
    }
    return problem->program.row_count > row_count;
}

/* If any row gave way, blames the line limit that has the highest price. */
static bool check_rows_hold(struct problem *problem)
{
    const struct program *program = &problem->program;
    double excess_mw = 0;
    for (size_t i = 0; i < program->row_count; i++)
        excess_mw = fmax(excess_mw, program->rows[i].excess);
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
        for (size_t i = 0; i < problem->program.variable_count; i++)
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
    problem.program.variables = ARENA_NEW(arena, struct program_variable, grid->unit_count);
    problem.program.rows =
        ARENA_NEW(arena, struct program_row, state->islands->count + scenario->line_limit_count);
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
