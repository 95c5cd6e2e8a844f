/*
 * Each row gets two slack variables at a price far above any marginal cost. That keeps the program
 * feasible and its Jacobian of full rank, whatever limits a user pins.
 */
#include "lib/optimum/program.h"

#include <IpStdCInterface.h>
#include <pthread.h>

#define SLACK_PRICE 1e5 /* in units of the largest marginal cost */
#define TIE_BREAK 1e-6  /* the slope that a linear cost gains over its range, in the same units */
#define TOLERANCE 1e-11
#define ACCEPTABLE_TOLERANCE 1e-8
#define IPOPT_INFINITY 2e19

enum {
    SLACKS_PER_ROW = 2,
    MAX_ITERATIONS = 500
};

struct context {
    const struct program *program;
    double price; /* the objective is divided by this */
};

static struct ofcnet_cost_point scaled_cost(const struct context *context, size_t index, double x)
{
    const struct program_variable *variable = &context->program->variables[index];
    struct ofcnet_cost_point point = ofcnet_cost_at(variable->cost, x);
    bool is_linear = ofcnet_cost_at(variable->cost, variable->min).slope ==
                     ofcnet_cost_at(variable->cost, variable->max).slope;
    double pull = is_linear && variable->max > variable->min
                      ? TIE_BREAK / (variable->max - variable->min)
                      : 0;
    double distance = x - variable->anchor;
    return (struct ofcnet_cost_point){
        .value = point.value / context->price + pull * distance * distance / 2,
        .slope = point.slope / context->price + pull * distance,
        .curvature = point.curvature / context->price + pull,
    };
}

// NOLINTBEGIN(readability-non-const-parameter): Ipopt fixes the callbacks' signatures.

static Bool objective(int n, double *x, Bool is_new, double *value, UserDataPtr data)
{
    const struct context *context = data;
    const struct program *program = context->program;
    (void)is_new;
    *value = 0;
    for (size_t i = 0; i < (size_t)n; i++)
        *value +=
            i < program->variable_count ? scaled_cost(context, i, x[i]).value : SLACK_PRICE * x[i];
    return TRUE;
}

static Bool gradient(int n, double *x, Bool is_new, double *slopes, UserDataPtr data)
{
    const struct context *context = data;
    const struct program *program = context->program;
    (void)is_new;
    for (size_t i = 0; i < (size_t)n; i++)
        slopes[i] = i < program->variable_count ? scaled_cost(context, i, x[i]).slope : SLACK_PRICE;
    return TRUE;
}

static Bool constraints(int n, double *x, Bool is_new, int m, double *values, UserDataPtr data)
{
    const struct program *program = ((const struct context *)data)->program;
    (void)n;
    (void)is_new;
    for (size_t row = 0; row < (size_t)m; row++) {
        const double *slacks = x + program->variable_count + SLACKS_PER_ROW * row;
        values[row] = slacks[0] - slacks[1];
        for (size_t i = 0; i < program->variable_count; i++)
            values[row] += program->rows[row].factors[i] * x[i];
    }
    return TRUE;
}

static Bool jacobian(int n, double *x, Bool is_new, int m, int count, int *rows, int *columns,
                     double *values, UserDataPtr data)
{
    const struct program *program = ((const struct context *)data)->program;
    size_t width = program->variable_count + SLACKS_PER_ROW;
    (void)n;
    (void)x;
    (void)is_new;
    (void)m;
    for (size_t entry = 0; entry < (size_t)count; entry++) {
        size_t row = entry / width;
        size_t column = entry % width;
        bool is_slack = column >= program->variable_count;
        if (!values) {
            rows[entry] = (int)row;
            columns[entry] = (int)(is_slack ? column + SLACKS_PER_ROW * row : column);
        } else if (is_slack) {
            values[entry] = column == program->variable_count ? 1 : -1;
        } else {
            values[entry] = program->rows[row].factors[column];
        }
    }
    return TRUE;
}

static Bool hessian(int n, double *x, Bool is_new, double weight, int m, double *multipliers,
                    Bool are_new, int count, int *rows, int *columns, double *values,
                    UserDataPtr data)
{
    const struct context *context = data;
    (void)n;
    (void)is_new;
    (void)m;
    (void)multipliers;
    (void)are_new;
    for (int i = 0; i < count; i++) {
        if (values)
            values[i] = weight * scaled_cost(context, (size_t)i, x[i]).curvature;
        else
            rows[i] = columns[i] = i;
    }
    return TRUE;
}

// NOLINTEND(readability-non-const-parameter)

static double largest_marginal_cost(const struct program *program)
{
    double price = 0;
    for (size_t i = 0; i < program->variable_count; i++) {
        const struct program_variable *variable = &program->variables[i];
        price = fmax(price, fmax(-ofcnet_cost_at(variable->cost, variable->min).slope,
                                 ofcnet_cost_at(variable->cost, variable->max).slope));
    }
    return price > 0 ? price : 1;
}

static IpoptProblem pose(const struct program *program, struct arena *arena, size_t size)
{
    double *lowest = ARENA_NEW(arena, double, size);
    double *highest = ARENA_NEW(arena, double, size);
    double *row_lowest = ARENA_NEW(arena, double, program->row_count);
    double *row_highest = ARENA_NEW(arena, double, program->row_count);
    for (size_t i = 0; i < size; i++) {
        lowest[i] = i < program->variable_count ? program->variables[i].min : 0;
        highest[i] = i < program->variable_count ? program->variables[i].max : IPOPT_INFINITY;
    }
    for (size_t i = 0; i < program->row_count; i++) {
        row_lowest[i] = at_least(program->rows[i].min, -IPOPT_INFINITY);
        row_highest[i] = at_most(program->rows[i].max, IPOPT_INFINITY);
    }
    size_t entries = program->row_count * (program->variable_count + SLACKS_PER_ROW);
    return CreateIpoptProblem((int)size, lowest, highest, (int)program->row_count, row_lowest,
                              row_highest, (int)entries, (int)program->variable_count, 0, objective,
                              constraints, gradient, jacobian, hessian);
}

static void set_options(IpoptProblem problem)
{
    AddIpoptStrOption(problem, "option_file_name", ""); /* or it reads ./ipopt.opt */
    AddIpoptStrOption(problem, "sb", "yes");
    AddIpoptIntOption(problem, "print_level", 0);
    AddIpoptIntOption(problem, "max_iter", MAX_ITERATIONS);
    AddIpoptStrOption(problem, "mu_strategy", "adaptive");
    AddIpoptStrOption(problem, "nlp_scaling_method", "none");
    AddIpoptNumOption(problem, "bound_relax_factor", 0);
    AddIpoptNumOption(problem, "tol", TOLERANCE);
    AddIpoptNumOption(problem, "compl_inf_tol", TOLERANCE);
    AddIpoptNumOption(problem, "mu_min", TOLERANCE * TOLERANCE);
    AddIpoptNumOption(problem, "acceptable_tol", ACCEPTABLE_TOLERANCE);
}

/* Ipopt's linear solver keeps its state in globals. */
static pthread_mutex_t ipopt_lock = PTHREAD_MUTEX_INITIALIZER;

bool program_solve(struct program *program, struct error *error)
{
    struct arena arena = {0};
    struct context context = {program, largest_marginal_cost(program)};
    size_t size = program->variable_count + SLACKS_PER_ROW * program->row_count;
    double *x = ARENA_NEW(&arena, double, size);
    double *multipliers = ARENA_NEW(&arena, double, program->row_count);

    enum ApplicationReturnStatus status = Invalid_Problem_Definition;
    pthread_mutex_lock(&ipopt_lock);
    IpoptProblem problem = pose(program, &arena, size);
    if (problem) {
        set_options(problem);
        status = IpoptSolve(problem, x, NULL, NULL, multipliers, NULL, NULL, &context);
        FreeIpoptProblem(problem);
    }
    pthread_mutex_unlock(&ipopt_lock);

    for (size_t i = 0; i < program->variable_count; i++)
        program->variables[i].value = x[i];
    for (size_t i = 0; i < program->row_count; i++) {
        const double *slacks = x + program->variable_count + SLACKS_PER_ROW * i;
        program->rows[i].price = multipliers[i] * context.price;
        program->rows[i].excess = fabs(slacks[0] - slacks[1]);
    }
    arena_release(&arena);

    bool solved = status == Solve_Succeeded || status == Solved_To_Acceptable_Level ||
                  status == Search_Direction_Becomes_Too_Small;
    return solved || fail(error, "Ipopt found no optimum (status %d)", (int)status);
}
