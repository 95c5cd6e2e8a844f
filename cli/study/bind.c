#include "cli/study/bind.h"

#include <string.h>

#include "cli/batch/result.h"
#include "cli/study/lookup.h"
#include "common/model/names.h"

struct binder {
    struct study *study;
    struct experiment *experiment;
    struct error *error;
};

static struct run *want_run(const struct binder *binder, const char *name)
{
    struct study *study = binder->study;
    struct run *run =
        find_named(NAMED_LIST("run", study->runs, study->run_count), name, binder->error);
    if (!run)
        return NULL;
    run->is_wanted = true;
    if (run->input)
        binder->experiment->input = run->input;
    return run;
}

static const char *name_member(struct arena *arena, const struct grid *grid, enum scope scope,
                               size_t member)
{
    if (scope == SCOPE_GRID)
        return NULL;
    if (scope == SCOPE_UNIT)
        return grid->units[member].name;
    if (scope == SCOPE_BUS)
        return arena_printf(arena, "bus %d", grid->buses[member].id);
    const char *parallel = strchr(grid->lines[end_line(member)].name, '#');
    return arena_printf(arena, "line %d-%d%s", grid->buses[end_bus(grid, member)].id,
                        grid->buses[end_far_bus(grid, member)].id, parallel ? parallel : "");
}

/* However many figures and checks use a trace, it is recorded once. */
static struct trace *want_trace(struct study *study, struct run *run, const struct signal *signal,
                                size_t member)
{
    for (struct trace *trace = run->traces; trace; trace = trace->next)
        if (trace->signal == signal && trace->member == member)
            return trace;
    struct trace *trace = ARENA_NEW(&study->arena, struct trace, 1);
    const char *name = name_member(&study->arena, &run->scenario->grid, signal->scope, member);
    *trace = (struct trace){signal, member, name, .next = run->traces};
    run->traces = trace;
    study->sample_count += run->sample_count;
    return trace;
}

static bool find_member(const struct grid *grid, const struct signal *signal, const char *name,
                        size_t *member, struct error *error)
{
    double id = 0;
    switch (signal->scope) {
    case SCOPE_UNIT:
        return find_unit(grid, name, member, error);
    case SCOPE_LINE:
        return find_line(grid, name, member, error);
    case SCOPE_BUS:
        if (!parse_number(name, &id) || id != floor(id) || fabs(id) > INT32_MAX)
            return fail(error, "%s is of buses, and \"%s\" is no bus id", signal->name, name);
        return find_bus(grid, (int)id, member, error);
    case SCOPE_GRID:
        break;
    }
    return fail(error, "%s is of the whole grid", signal->name);
}

/* Without "of": the grid, every unit, every bus with a unit, or every limited line. */
static size_t list_usual_members(const struct scenario *scenario, enum scope scope, size_t *members)
{
    const struct grid *grid = &scenario->grid;
    size_t count = scope == SCOPE_GRID;
    for (size_t i = 0; scope == SCOPE_UNIT && i < grid->unit_count; i++)
        members[count++] = i;
    for (size_t i = 0; scope == SCOPE_BUS && i < grid->bus_count; i++)
        if (grid->buses[i].unit_count > 0)
            members[count++] = i;
    for (size_t i = 0; scope == SCOPE_LINE && i < scenario->line_limit_count; i++)
        members[count++] = scenario->line_limits[i].end;
    return count;
}

static bool select_traces(const struct binder *binder, struct run *run, const struct signal *signal,
                          const struct names *of, struct selection *selection)
{
    struct study *study = binder->study;
    const struct scenario *scenario = run->scenario;
    size_t room =
        of->count > 0 ? of->count : scenario->grid.unit_count + scenario->line_limit_count + 1;
    size_t *members = ARENA_NEW(&study->arena, size_t, room);
    size_t count = of->count > 0 ? of->count : list_usual_members(scenario, signal->scope, members);
    if (count == 0)
        return fail(binder->error, "the run \"%s\" limits no line, so name one under \"of\"",
                    run->name);
    for (size_t i = 0; i < of->count; i++)
        if (!find_member(&scenario->grid, signal, of->at[i], &members[i], binder->error))
            return fail_at(binder->error, "of");

    *selection = (struct selection){run, ARENA_NEW(&study->arena, struct trace *, count), count};
    for (size_t i = 0; i < count; i++) {
        selection->traces[i] = want_trace(study, run, signal, members[i]);
        if (study->sample_count > STUDY_MAX_SAMPLES)
            return fail(binder->error,
                        "the study would record more than the limit of %d values; "
                        "shorten its runs, or narrow \"of\"",
                        STUDY_MAX_SAMPLES);
    }
    return true;
}

static bool check_time(const char *key, double time_s, const struct run *run, struct error *error)
{
    double end_s = run->scenario->duration_s;
    return !(time_s > end_s) ||
           fail_key(error, key, "the run \"%s\" ends before it, at %.10g s", run->name, end_s);
}

static bool bind_curve(const struct binder *binder, struct study_curve *curve, size_t *trace_count)
{
    curve->selections = ARENA_NEW(&binder->study->arena, struct selection, curve->runs.count);
    for (size_t i = 0; i < curve->runs.count; i++) {
        struct run *run = want_run(binder, curve->runs.at[i]);
        if (!run)
            return fail_at(binder->error, "run");
        if (!select_traces(binder, run, curve->signal, &curve->of, &curve->selections[i]))
            return false;
        *trace_count += curve->selections[i].count;
    }
    return *trace_count <= FIGURE_MAX_TRACES ||
           fail(binder->error, "more than the limit of %d lines in a figure; narrow \"of\"",
                FIGURE_MAX_TRACES);
}

static bool bind_figure(const struct binder *binder, struct figure *figure)
{
    size_t trace_count = 0;
    for (size_t i = 0; i < figure->curve_count; i++)
        if (!bind_curve(binder, &figure->curves[i], &trace_count))
            return fail_at(binder->error, "curves[%zu]", i);
    return check_time("from_s", figure->window.from_s, figure->curves[0].selections[0].run,
                      binder->error);
}

static bool bind_quantity(const struct binder *binder, const struct quantity *quantity,
                          const char *usual_run, struct selection *selection)
{
    const char *name = quantity->run_name ? quantity->run_name : usual_run;
    if (!quantity->signal && !quantity->summary_key)
        return true;
    if (!name)
        return fail(binder->error, "the key \"run\" is missing");
    struct run *run = want_run(binder, name);
    if (!run)
        return fail_at(binder->error, "run");
    selection->run = run;
    if (quantity->summary_key)
        return result_check_key(run->scenario, quantity->summary_key, binder->error) ||
               fail_at(binder->error, "summary");
    return check_time("from_s", quantity->window.from_s, run, binder->error) &&
           check_time("to_s", quantity->window.to_s, run, binder->error) &&
           select_traces(binder, run, quantity->signal, &quantity->of, selection);
}

static bool bind_measure(const struct binder *binder, const struct measure *measure,
                         const char *row_run, struct binding *binding)
{
    static const char *const places[TERM_COUNT] = {"measure", "measure.minus", "measure.over"};
    const char *usual_run = row_run ? row_run : measure->terms[TERM_VALUE].run_name;
    binding->measure = measure;
    for (size_t term = 0; term < TERM_COUNT; term++)
        if (!bind_quantity(binder, &measure->terms[term], usual_run, &binding->terms[term]))
            return fail_at(binder->error, "%s", places[term]);
    return true;
}

static bool bind_table(const struct binder *binder, struct study_table *table)
{
    struct arena *arena = &binder->study->arena;
    table->row_labels = ARENA_NEW(arena, const char *, table->runs.count);
    for (size_t row = 0; row < table->runs.count; row++) {
        const struct run *run = want_run(binder, table->runs.at[row]);
        if (!run)
            return fail_at(binder->error, "runs");
        table->row_labels[row] = run->label;
    }
    for (size_t i = 0; i < table->column_count; i++) {
        struct study_column *column = &table->columns[i];
        column->bindings = ARENA_NEW(arena, struct binding, table->runs.count);
        for (size_t row = 0; row < table->runs.count; row++)
            if (!bind_measure(binder, &column->measure, table->runs.at[row],
                              &column->bindings[row]))
                return fail_at(binder->error, "columns[%zu]", i);
    }
    return true;
}

/* Figures and tables are both written to EXPERIMENT-NAME.csv. */
static bool check_file_names(struct experiment *experiment, struct error *error)
{
    struct named_list figures = NAMED_LIST("figure", experiment->figures, experiment->figure_count);
    for (size_t i = 0; i < experiment->table_count; i++)
        if (find_named(figures, experiment->tables[i].name, error))
            return fail(error, "a figure and a table are both called \"%s\"",
                        experiment->tables[i].name);
    return check_names_differ(figures, error) &&
           check_names_differ(NAMED_LIST("table", experiment->tables, experiment->table_count),
                              error);
}

static bool bind_experiment(const struct binder *binder)
{
    struct experiment *experiment = binder->experiment;
    experiment->title = experiment->title ? experiment->title : experiment->name;
    for (size_t i = 0; i < experiment->figure_count; i++)
        if (!bind_figure(binder, &experiment->figures[i]))
            return fail_at(binder->error, "figures[%zu]", i);
    for (size_t i = 0; i < experiment->table_count; i++)
        if (!bind_table(binder, &experiment->tables[i]))
            return fail_at(binder->error, "tables[%zu]", i);
    for (size_t i = 0; i < experiment->check_count; i++) {
        struct check *check = &experiment->checks[i];
        if (!bind_measure(binder, &check->measure, NULL, &check->binding))
            return fail_at(binder->error, "checks[%zu]", i);
    }
    return check_file_names(experiment, binder->error);
}

static bool is_chosen(const struct experiment *experiment, const struct word_list *only)
{
    for (size_t i = 0; i < only->count; i++)
        if (strcmp(only->words[i], experiment->name) == 0)
            return true;
    return only->count == 0;
}

bool study_bind(struct study *study, const struct word_list *only, struct error *error)
{
    struct named_list experiments =
        NAMED_LIST("experiment", study->experiments, study->experiment_count);
    if (!check_names_differ(experiments, error))
        return false;
    for (size_t i = 0; i < only->count; i++)
        if (!find_named(experiments, only->words[i], error))
            return fail_in(error, "--only");

    study->experiment_count = 0;
    for (size_t i = 0; i < experiments.count; i++) {
        if (!is_chosen(&study->experiments[i], only))
            continue;
        struct experiment *experiment = &study->experiments[study->experiment_count++];
        *experiment = study->experiments[i];
        if (!bind_experiment(&(struct binder){study, experiment, error}))
            return fail_at(error, "experiments[%zu]", i);
    }
    for (size_t i = 0; i < study->run_count; i++)
        study->runs[i].is_wanted |= only->count == 0;
    return true;
}
