/*
 * Each soft bound gets a slack variable, at a price far above any marginal cost. That keeps the
 * program feasible and its Jacobian of full rank, whatever limits a user pins.
 */
#include "lib/optimum/program.h"

#include <IpStdCInterface.h>
#include <pthread.h>
#include <string.h>

#define SLACK_PRICE 1e5 /* in units of the largest marginal cost */
#define TIE_BREAK 1e-6  /* the slope that a linear cost gains over its range, in the same units */
#define TOLERANCE 1e-11
#define ACCEPTABLE_TOLERANCE 1e-8
#define IPOPT_INFINITY 2e19

enum {
    MAX_ITERATIONS = 500,

    /* For a large program MUMPS would choose Scotch's order, which differs from run to run. */
    MINIMUM_FILL_ORDER = 2,
};

struct context {
    const struct program *program;
    double price;               /* the objective is divided by this */
    struct program_term *terms; /* the program's, and then one for each slack */
    size_t slack_count;         /* these variables follow the program's */
};

size_t program_add_variable(struct program *program, struct program_variable variable)
{
    program->variables[program->variable_count] = variable;
    return program->variable_count++;
}

size_t program_add_row(struct program *program, struct program_row row)
{
    program->rows[program->row_count] = row;
    return program->row_count++;
}

void program_add_term(struct program *program, size_t row, size_t variable, double factor)
{
    program->terms[program->term_count++] = (struct program_term){row, variable, factor};
}

static struct ofcnet_cost_point scaled_cost(const struct context *context, size_t index, double x)
{
    const struct program_variable *variable = &context->program->variables[index];
    if (!variable->cost)
        return (struct ofcnet_cost_point){0};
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

static void add_terms(double *values, const struct program_term *terms, size_t count,
                      const double *x)
{
    for (const struct program_term *term = terms; term < terms + count; term++)
        values[term->row] += term->factor * x[term->variable];
}

/* The order of the sum fixes the optimum's last digits, which stay the same in every release. */
static Bool constraints(int n, double *x, Bool is_new, int m, double *values, UserDataPtr data)
{
    const struct context *context = data;
    (void)n;
    (void)is_new;
    memset(values, 0, (size_t)m * sizeof *values);
    size_t own_count = context->program->term_count;
    add_terms(values, context->terms + own_count, context->slack_count, x);
    add_terms(values, context->terms, own_count, x);
    return TRUE;
}

static Bool jacobian(int n, double *x, Bool is_new, int m, int count, int *rows, int *columns,
                     double *values, UserDataPtr data)
{
    const struct program_term *terms = ((const struct context *)data)->terms;
    (void)n;
    (void)x;
    (void)is_new;
    (void)m;
    for (int i = 0; i < count; i++) {
        if (values) {
            values[i] = terms[i].factor;
        } else {
            rows[i] = (int)terms[i].row;
            columns[i] = (int)terms[i].variable;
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
        if (variable->cost)
            price = fmax(price, fmax(-ofcnet_cost_at(variable->cost, variable->min).slope,
                                     ofcnet_cost_at(variable->cost, variable->max).slope));
    }
    return price > 0 ? price : 1;
}

static void add_slack(struct context *context, size_t row, double factor)
{
    const struct program *program = context->program;
    size_t slack = context->slack_count++;
    context->terms[program->term_count + slack] =
        (struct program_term){row, program->variable_count + slack, factor};
}

static void add_slacks(struct context *context, struct arena *arena)
{
    const struct program *program = context->program;
    context->terms =
        ARENA_NEW(arena, struct program_term, program->term_count + 2 * program->row_count);
    memcpy(context->terms, program->terms, program->term_count * sizeof *program->terms);
    for (size_t row = 0; row < program->row_count; row++) {
        if (program->rows[row].is_min_soft)
            add_slack(context, row, 1);
        if (program->rows[row].is_max_soft)
            add_slack(context, row, -1);
    }
}

static IpoptProblem pose(const struct context *context, struct arena *arena, size_t size)
{
    const struct program *program = context->program;
    double *lowest = ARENA_NEW(arena, double, size);
    double *highest = ARENA_NEW(arena, double, size);
    double *row_lowest = ARENA_NEW(arena, double, program->row_count);
    double *row_highest = ARENA_NEW(arena, double, program->row_count);
    for (size_t i = 0; i < size; i++) {
        bool is_slack = i >= program->variable_count;
        lowest[i] = is_slack ? 0 : at_least(program->variables[i].min, -IPOPT_INFINITY);
        highest[i] = at_most(is_slack ? INFINITY : program->variables[i].max, IPOPT_INFINITY);
    }
    for (size_t i = 0; i < program->row_count; i++) {
        row_lowest[i] = at_least(program->rows[i].min, -IPOPT_INFINITY);
        row_highest[i] = at_most(program->rows[i].max, IPOPT_INFINITY);
    }
    size_t entries = program->term_count + context->slack_count;
    return CreateIpoptProblem((int)size, lowest, highest, (int)program->row_count, row_lowest,
                              row_highest, (int)entries, (int)program->variable_count, 0, objective,
                              constraints, gradient, jacobian, hessian);
}

static void set_options(IpoptProblem problem, const struct program *program)
{
    AddIpoptStrOption(problem, "option_file_name", ""); /* or it reads ./ipopt.opt */
    AddIpoptStrOption(problem, "sb", "yes");
    AddIpoptIntOption(problem, "print_level", 0);
    AddIpoptIntOption(problem, "max_iter", MAX_ITERATIONS);
    AddIpoptStrOption(problem, "mu_strategy", "adaptive");
    AddIpoptStrOption(problem, "nlp_scaling_method", "none");
    AddIpoptIntOption(problem, "mumps_pivot_order", MINIMUM_FILL_ORDER);
    AddIpoptNumOption(problem, "bound_relax_factor", 0);
    AddIpoptNumOption(problem, "tol", TOLERANCE);
    AddIpoptNumOption(problem, "compl_inf_tol", TOLERANCE);
    AddIpoptNumOption(problem, "mu_min", TOLERANCE * TOLERANCE);
    AddIpoptNumOption(problem, "acceptable_tol", ACCEPTABLE_TOLERANCE);
    AddIpoptIntOption(problem, "min_refinement_steps", program->refines_lazily ? 0 : 1);
}

/* Ipopt's linear solver keeps its state in globals. */
static pthread_mutex_t ipopt_lock = PTHREAD_MUTEX_INITIALIZER;

bool program_solve(struct program *program, struct error *error)
{
    struct arena arena = {0};
    struct context context = {program, largest_marginal_cost(program)};
    add_slacks(&context, &arena);
    size_t size = program->variable_count + context.slack_count;
    double *x = ARENA_NEW(&arena, double, size);
    double *multipliers = ARENA_NEW(&arena, double, program->row_count);

    enum ApplicationReturnStatus status = Invalid_Problem_Definition;
    pthread_mutex_lock(&ipopt_lock);
    IpoptProblem problem = pose(&context, &arena, size);
    if (problem) {
        set_options(problem, program);
        status = IpoptSolve(problem, x, NULL, NULL, multipliers, NULL, NULL, &context);
        FreeIpoptProblem(problem);
    }
    pthread_mutex_unlock(&ipopt_lock);

    for (size_t i = 0; i < program->variable_count; i++)
        program->variables[i].value = x[i];
    for (size_t i = 0; i < program->row_count; i++) {
        program->rows[i].price = multipliers[i] * context.price;
        program->rows[i].excess = 0;
    }
    for (size_t i = 0; i < context.slack_count; i++) {
        const struct program_term *slack = &context.terms[program->term_count + i];
        program->rows[slack->row].excess -= slack->factor * x[slack->variable];
    }
    arena_release(&arena);

    bool solved = status == Solve_Succeeded || status == Solved_To_Acceptable_Level ||
                  status == Search_Direction_Becomes_Too_Small;
    return solved || fail(error, "Ipopt found no optimum (status %d)", (int)status);
}
