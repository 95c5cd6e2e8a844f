#include "cli/study/bind.h"

#include <string.h>

#include "cli/batch/reading.h"
#include "cli/batch/result.h"
#include "cli/study/lookup.h"
#include "cli/study/select.h"
#include "common/json/parse.h"

struct binder {
    struct study *study;
    struct experiment *experiment;
    struct error *error;
};

/* `key` is the signal, or the key of the summary, that it is wanted for; "" if there is none. */
static struct run *want_run(const struct binder *binder, const char *name, const char *key)
{
    struct study *study = binder->study;
    struct run *run =
        find_named(NAMED_LIST("run", study->runs, study->run_count), name, binder->error);
    if (!run)
        return NULL;
    run->is_wanted = true;
    binder->experiment->uses_run[run - study->runs] = true;
    binder->experiment->shows_optimum_of[run - study->runs] |= key_needs_optimum(key);
    if (run->input)
        binder->experiment->input = run->input;
    return run;
}

static bool check_time(const char *key, double time_s, const struct run *run, struct error *error)
{
    double end_s = run->scenario->duration_s;
    return !(time_s > end_s) ||
           fail_key(error, key, "the run \"%s\" ends before it, at %.10g s", run->name, end_s);
}

static bool bind_quantity(const struct binder *binder, const struct quantity *quantity,
                          const char *usual_run, struct selection *selection)
{
    const char *name = quantity->run_name ? quantity->run_name : usual_run;
    if (!quantity->signal && !quantity->summary_key)
        return true;
    if (!name)
        return fail(binder->error, "the key \"run\" is missing");
    struct run *run = want_run(binder, name, quantity_key(quantity));
    if (!run)
        return fail_at(binder->error, "run");
    selection->run = run;
    if (quantity->summary_key)
        return result_check_key(run->scenario, quantity->summary_key, binder->error) ||
               fail_at(binder->error, "summary");
    return check_time("from_s", quantity->window.from_s, run, binder->error) &&
           check_time("to_s", quantity->window.to_s, run, binder->error) &&
           select_traces(binder->study, run, quantity->signal, &quantity->of, selection,
                         binder->error);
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

static bool bind_curve(const struct binder *binder, struct study_curve *curve, size_t *trace_count)
{
    curve->selections = ARENA_NEW(&binder->study->arena, struct selection, curve->runs.count);
    for (size_t i = 0; i < curve->runs.count; i++) {
        struct run *run = want_run(binder, curve->runs.at[i], curve->signal->name);
        if (!run)
            return fail_at(binder->error, "run");
        if (!select_traces(binder->study, run, curve->signal, &curve->of, &curve->selections[i],
                           binder->error))
            return false;
        *trace_count += curve->selections[i].count;
    }
    return *trace_count <= FIGURE_MAX_TRACES ||
           fail(binder->error, "more than the limit of %d lines in a figure; narrow \"of\"",
                FIGURE_MAX_TRACES);
}

/* The number under a key as --set writes it; NaN if there is none. */
static double number_at(const cJSON *json, const char *key, struct arena *arena)
{
    static const char separators[] = ".[]";
    char *rest = NULL;
    const char *step = strtok_r(arena_printf(arena, "%s", key), separators, &rest);
    for (; step; step = strtok_r(NULL, separators, &rest)) {
        double index = 0;
        bool is_index = cJSON_IsArray(json) && parse_number(step, &index) &&
                        index == floor(index) && index >= 0 && index < cJSON_GetArraySize(json);
        if (is_index)
            json = cJSON_GetArrayItem(json, (int)index);
        else
            json = cJSON_IsObject(json) ? json_member(json, step) : NULL;
    }
    return cJSON_GetNumberValue(json);
}

static bool bind_points(const struct binder *binder, const struct figure *figure,
                        struct study_curve *curve)
{
    struct arena *arena = &binder->study->arena;
    curve->selections = ARENA_NEW(arena, struct selection, curve->runs.count);
    curve->bindings = ARENA_NEW(arena, struct binding, curve->runs.count);
    curve->x = ARENA_NEW(arena, double, curve->runs.count);
    for (size_t i = 0; i < curve->runs.count; i++) {
        const struct run *run = want_run(binder, curve->runs.at[i], "");
        if (!run)
            return fail_at(binder->error, "run");
        curve->selections[i].run = run;
        curve->x[i] = number_at(run->scenario->document, figure->against, arena);
        if (isnan(curve->x[i]))
            return fail(binder->error, "the scenario of the run \"%s\" gives no number for %s",
                        run->name, figure->against);
        if (figure->x_logarithmic && curve->x[i] <= 0)
            return fail(binder->error,
                        "the run \"%s\" has %s=%.10g, which a logarithmic axis cannot show",
                        run->name, figure->against, curve->x[i]);
        if (!bind_measure(binder, &curve->measure, run->name, &curve->bindings[i]))
            return false;
    }
    return true;
}

static bool bind_figure(const struct binder *binder, struct figure *figure)
{
    size_t trace_count = 0;
    for (size_t i = 0; i < figure->curve_count; i++) {
        struct study_curve *curve = &figure->curves[i];
        if (figure->against ? !bind_points(binder, figure, curve)
                            : !bind_curve(binder, curve, &trace_count))
            return fail_at(binder->error, "curves[%zu]", i);
    }
    return check_time("from_s", figure->window.from_s, figure->curves[0].selections[0].run,
                      binder->error);
}

static bool bind_table(const struct binder *binder, struct study_table *table)
{
    struct arena *arena = &binder->study->arena;
    table->row_runs = ARENA_NEW(arena, const struct run *, table->runs.count);
    for (size_t row = 0; row < table->runs.count; row++) {
        const struct run *run = want_run(binder, table->runs.at[row], "");
        if (!run)
            return fail_at(binder->error, "runs");
        table->row_runs[row] = run;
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
    struct study *study = binder->study;
    experiment->uses_run = ARENA_NEW(&study->arena, bool, study->run_count);
    experiment->shows_optimum_of = ARENA_NEW(&study->arena, bool, study->run_count);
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
