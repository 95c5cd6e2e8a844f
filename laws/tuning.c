#include "laws/tuning.h"

#include <string.h>

#include "common/json/parse.h"
#include "common/network/dc_network.h"
#include "common/network/metrics.h"
#include "laws/catalogue.h"

/* As a multiple of the grid's largest marginal cost. */
#define MU_MAX_FACTOR 1e9

/* What stands behind the functions that a law may call while it tunes. */
struct workbench {
    struct ofcnet_tuning tuning;
    const struct grid *grid;
    const struct grid *graph;
    struct arena scratch;
    struct dc_network *network; /* NULL until it is needed */
    bool is_solvable;
};

/* The tuning is its first member. */
static struct workbench *workbench_of(const struct ofcnet_tuning *tuning)
{
    return (struct workbench *)tuning;
}

static void *allocate_scratch(const struct ofcnet_tuning *tuning, size_t count, size_t size)
{
    return arena_allocate(&workbench_of(tuning)->scratch, count, size);
}

static double mixing_rounds_with(const struct ofcnet_tuning *tuning, const double *weights)
{
    struct workbench *bench = workbench_of(tuning);
    return measure_weighted_mixing_rounds(&bench->scratch, weights ? bench->grid : bench->graph,
                                          weights);
}

/* The network is symmetric, so one solve gives every bus's share in the line's flow. */
static void find_shift_factors(const struct ofcnet_tuning *tuning, size_t line, double *by_bus)
{
    struct workbench *bench = workbench_of(tuning);
    if (!bench->network) {
        struct error unused;
        const struct grid_state *state = grid_state_create(&bench->scratch, bench->grid);
        bench->network = dc_network_create(bench->grid);
        bench->is_solvable = dc_network_factor(bench->network, state, NULL, &unused);
    }
    memset(by_bus, 0, tuning->bus_count * sizeof *by_bus);
    if (!bench->is_solvable)
        return;
    by_bus[tuning->lines[line].from] = tuning->lines[line].susceptance_mw_per_rad;
    by_bus[tuning->lines[line].to] = -tuning->lines[line].susceptance_mw_per_rad;
    dc_network_solve(bench->network, by_bus);
}

static const struct ofcnet_grid_unit *list_units(struct arena *arena, const struct grid *grid,
                                                 const struct cost_metrics *costs)
{
    struct ofcnet_grid_unit *units = ARENA_NEW(arena, struct ofcnet_grid_unit, grid->unit_count);
    for (size_t i = 0; i < grid->unit_count; i++) {
        units[i] = (struct ofcnet_grid_unit){
            .bus = grid->units[i].bus,
            .is_controlled = grid->units[i].controlled,
            .p0_mw = grid->units[i].p0_mw,
            .min_mw = grid->units[i].min_mw - grid->units[i].p0_mw,
            .max_mw = grid->units[i].max_mw - grid->units[i].p0_mw,
            .cost = grid->units[i].cost,
            .droop_mw_per_hz = grid->units[i].droop_mw_per_hz,
            .curvature = costs->curvature[i],
        };
    }
    return units;
}

static const struct ofcnet_grid_line *list_lines(struct arena *arena,
                                                 const struct scenario *scenario)
{
    const struct grid *grid = &scenario->grid;
    struct ofcnet_grid_line *lines = ARENA_NEW(arena, struct ofcnet_grid_line, grid->line_count);
    for (size_t i = 0; i < grid->line_count; i++) {
        lines[i] = (struct ofcnet_grid_line){
            .from = grid->lines[i].from,
            .to = grid->lines[i].to,
            .susceptance_mw_per_rad = line_susceptance(grid, &grid->lines[i]),
        };
    }
    for (size_t i = 0; i < scenario->line_limit_count; i++)
        lines[end_line(scenario->line_limits[i].end)].is_limited = true;
    return lines;
}

static void measure_grid(struct tuning *tuning, struct arena *arena,
                         const struct scenario *scenario)
{
    const struct grid *grid = &scenario->grid;
    const struct grid *graph = &scenario->communication.graph;
    size_t centre = scenario->communication.agents[0];
    for (size_t i = 0; i < grid->bus_count; i++)
        centre = grid->buses[i].id == scenario->control.central_bus_id ? i : centre;
    struct extent extent =
        measure_extent(arena, graph, centre, scenario->control.central_bus_id == 0);
    struct cost_metrics costs = measure_costs(arena, grid);
    bool has_governors = plant_traits[scenario->plant].has_governors;

    tuning->central_bus = extent.centre;
    tuning->mu_max = MU_MAX_FACTOR * fmax(costs.price, 1);
    tuning->grid = (struct ofcnet_tuning){
        .tick_s = scenario_tick_s(scenario),
        .bus_count = grid->bus_count,
        .units = list_units(arena, grid, &costs),
        .unit_count = grid->unit_count,
        .lines = list_lines(arena, scenario),
        .line_count = grid->line_count,
        .price = costs.price,
        .response_mw = costs.response,
        .mixing_rounds = measure_mixing_rounds(arena, graph),
        .radius_hops = extent.radius_hops,
        .shortest_time_constant_s = measure_shortest_time_constant_s(grid, &costs, has_governors),
        .has_governors = has_governors,
        .mixing_rounds_with = mixing_rounds_with,
        .find_shift_factors = find_shift_factors,
        .allocate = allocate_scratch,
    };
}

static size_t count_members(const struct ofcnet_tuning *grid, enum ofcnet_scope scope)
{
    const size_t counts[] = {
        [OFCNET_EACH_BUS] = grid->bus_count,
        [OFCNET_EACH_UNIT] = grid->unit_count,
        [OFCNET_EACH_LINE] = grid->line_count,
        [OFCNET_TUNING_ONLY] = 0,
    };
    return counts[scope];
}

static bool has_column(const struct gain_table *table, const char *name)
{
    for (size_t i = 0; i < table->count; i++)
        if (strcmp(table->columns[i].name, name) == 0)
            return true;
    return false;
}

/* What a law has to say about a grid. Either may be NULL. */
struct verdict {
    const char *warning;
    const char *failure;
};

/* Adds those of the law's gains that the table lacks. It must have room. */
static struct verdict add_gains(struct gain_table *table, struct arena *arena,
                                const struct ofcnet_tuning *grid, const struct ofcnet_law *law,
                                const struct scenario *scenario)
{
    struct workbench bench = {*grid, &scenario->grid, &scenario->communication.graph};
    struct ofcnet_tuning *tuning = &bench.tuning;
    double given[OFCNET_MAX_GAINS];
    double *values[OFCNET_MAX_GAINS];
    size_t lengths[OFCNET_MAX_GAINS] = {0};
    tuning->given = given;
    tuning->defaults = values;
    tuning->lengths = lengths;
    tuning->context = law->context;
    for (size_t i = 0; i < law->gain_count; i++) {
        const struct ofcnet_gain *gain = &law->gains[i];
        given[i] = gain->is_derived ? NAN : json_member_number(scenario->control.gains, gain->name);
        lengths[i] = count_members(tuning, gain->scope);
        values[i] = ARENA_NEW(arena, double, lengths[i]);
        ofcnet_tune_all(tuning, i, gain->fallback);
    }
    if (law->tune)
        law->tune(tuning);
    dc_network_destroy(bench.network);
    arena_release(&bench.scratch);

    for (size_t i = 0; i < law->gain_count; i++) {
        const struct ofcnet_gain *gain = &law->gains[i];
        if (!isnan(given[i]))
            ofcnet_tune_all(tuning, i, given[i]);
        if (gain->scope != OFCNET_TUNING_ONLY && !has_column(table, gain->name))
            table->columns[table->count++] =
                (struct gain_column){gain->name, gain->scope, values[i]};
    }
    return (struct verdict){tuning->warning, tuning->failure};
}

/* A tuned value may lie outside the range that a scenario may give, but a fallback may not. */
static bool check_column(const struct tuning *tuning, const struct gain_column *column,
                         const struct ofcnet_law *law, struct error *error)
{
    const struct ofcnet_gain *gain = law_find_gain(law, column->name);
    size_t count = count_members(&tuning->grid, column->scope);
    bool is_untuned = gain && gain->scope == column->scope && count > 0;
    for (size_t i = 0; i < count; i++) {
        if (!isfinite(column->values[i]))
            return fail(error, "the default of %s comes to %g on this grid", column->name,
                        column->values[i]);
        is_untuned = is_untuned && column->values[i] == gain->fallback;
    }
    if (!is_untuned)
        return true;
    bool is_too_low = gain->is_above_min ? gain->fallback <= gain->min : gain->fallback < gain->min;
    return !(is_too_low || gain->fallback > gain->max) ||
           fail(error, "%s is left at its fallback of %g, which is out of its range; tune it",
                gain->name, gain->fallback);
}

bool tuning_init(struct tuning *tuning, struct arena *arena, const struct scenario *scenario,
                 struct error *error)
{
    const struct control *control = &scenario->control;
    *tuning = (struct tuning){0};
    measure_grid(tuning, arena, scenario);
    tuning->gains.columns =
        ARENA_NEW(arena, struct gain_column, control->law->gain_count + OFCNET_MAX_GAINS);
    struct verdict verdict =
        add_gains(&tuning->gains, arena, &tuning->grid, control->law, scenario);
    if (verdict.failure)
        return fail(error, "the law %s: %s", control->law_name, verdict.failure);
    tuning->warning = verdict.warning;
    for (size_t i = 0; i < tuning->gains.count; i++)
        if (!check_column(tuning, &tuning->gains.columns[i], control->law, error))
            return fail_in(error, "the law %s", control->law_name);
    if (control->law->uses_built_in_gains)
        for (const struct ofcnet_law *const *law = release_1_laws; *law; law++)
            add_gains(&tuning->gains, arena, &tuning->grid, *law, scenario);
    return true;
}

/* Where laws share a gain's name, the one that runs has the say. */
void tuning_add_legacy_gains(struct tuning *tuning, struct arena *arena,
                             const struct scenario *scenario)
{
    const struct control *control = &scenario->control;
    struct gain_table *table = &tuning->legacy_gains;
    table->columns = ARENA_NEW(arena, struct gain_column, OFCNET_MAX_GAINS);
    for (const struct ofcnet_law *const *law = release_1_laws; *law; law++)
        if (*law == control->law)
            add_gains(table, arena, &tuning->grid, *law, scenario);
    for (const struct ofcnet_law *const *law = release_1_laws; *law; law++)
        if (*law != control->law)
            add_gains(table, arena, &tuning->grid, *law, scenario);
}

struct gain_list gain_table_pick(const struct gain_table *table, struct arena *arena,
                                 enum ofcnet_scope scope, size_t member)
{
    size_t count = 0;
    for (size_t i = 0; i < table->count; i++)
        count += table->columns[i].scope == scope;
    if (count == 0)
        return (struct gain_list){0};

    struct gain_list list = {ARENA_NEW(arena, struct named_gain, count), 0};
    for (const struct gain_column *column = table->columns; list.count < count; column++)
        if (column->scope == scope)
            list.gains[list.count++] = (struct named_gain){column->name, column->values[member]};
    return list;
}
