/* ofcnet sweep */
#include "cli/batch/pool.h"
#include "cli/batch/result.h"
#include "cli/command.h"
#include "cli/render/gnuplot.h"
#include "cli/render/page.h"
#include "cli/sweep/labels.h"
#include "cli/sweep/publish.h"
#include "common/base/log.h"
#include "laws/choice.h"
#include "readers/shipped.h"

enum {
    MOST_PRINTED_CELLS = 40
};

static const struct usage usage = {
    .command = "ofcnet sweep",
    .operands = "SCENARIO",
    .min_operands = 1,
    .max_operands = 1,
    .about = "Runs a scenario for every combination of the varied values and every seed, on every\n"
             "core. Writes runs.csv with a row for each run, cells.csv with medians, curves, heat\n"
             "maps and a report. A sweep that is interrupted keeps its finished rows.\n",
    .examples = "  ofcnet sweep distributed"
                " --vary links.delay_ms=0,50,200 --vary links.loss=0,0.2 --seeds 20\n"
                "  ofcnet sweep distributed"
                " --vary control.law=distributed,dapi,agc --metric cost --out laws\n"
                "  ofcnet sweep local --vary noise.frequency_hz=0,0.01 --label "
                "'noise.frequency_hz=Noise (Hz)'\n"
                "  ofcnet sweep local --vary noise.frequency_hz=0.01,0.02 --seeds 1000 --resume\n",
};

struct sweep {
    struct plan plan;
    struct folder folder;
    struct sweep_report report;
    struct pool_options pool;
    bool resume;
    struct rows rows;
    size_t *run_of_job; /* the runs that have no row yet */
};

static void work(void *context, size_t job, struct buffer *result, _Atomic double *share_done)
{
    const struct sweep *sweep = context;
    struct error error;
    struct scenario *scenario = plan_scenario(&sweep->plan, sweep->run_of_job[job], &error);
    if (scenario)
        result_of_run(scenario, NULL, result, share_done);
    else
        result_write_failure(result, &error);
    scenario_destroy(scenario);
}

static bool take(void *context, size_t job, cJSON *result, struct error *error)
{
    struct sweep *sweep = context;
    bool is_kept = rows_add(&sweep->rows, sweep->run_of_job[job], result, error);
    cJSON_Delete(result);
    return is_kept;
}

static bool run_the_rest(struct sweep *sweep, struct error *error)
{
    struct batch batch = {.context = sweep, .work = work, .take = take};
    sweep->run_of_job = ARENA_NEW(&sweep->plan.arena, size_t, sweep->plan.run_count);
    for (size_t run = 0; run < sweep->plan.run_count; run++)
        if (!sweep->rows.of_run[run].line)
            sweep->run_of_job[batch.job_count++] = run;

    if (pool_run(&batch, &sweep->pool, error))
        return rows_close(&sweep->rows, error);
    log_line("%s", error->text);
    return rows_close(&sweep->rows, error) &&
           fail(error, "%s keeps %zu of %zu rows; add --resume to go on",
                folder_path(&sweep->folder, SWEEP_ROWS_NAME), sweep->rows.count,
                sweep->plan.run_count);
}

static int announce(struct sweep *sweep, const struct cells *cells)
{
    const char *rows_path = folder_path(&sweep->folder, SWEEP_ROWS_NAME);
    if (cells->table.row_count <= MOST_PRINTED_CELLS)
        table_print(&cells->table, stdout);
    struct buffer caveats = {0};
    sweep_write_caveats(&sweep->plan, cells, &caveats);
    printf("\n%s", caveats.bytes);
    print_line(stdout, "Rows:   %s", rows_path);
    print_line(stdout, "Report: %s", folder_path(&sweep->folder, SWEEP_REPORT_NAME));
    buffer_release(&caveats);
    if (cells->failed_count == 0)
        return EXIT_RAN;
    log_line("%zu of %zu runs failed; the last column of %s says why", cells->failed_count,
             sweep->plan.run_count, rows_path);
    return EXIT_FAILED;
}

static int conduct(struct sweep *sweep)
{
    struct error error;
    if (!plan_complete(&sweep->plan, &error) || !labels_check(&sweep->plan, &error))
        return log_error(&error, EXIT_BAD_INPUT);
    if (!sweep->report.has_no_figures && !plot_probe(&error)) {
        log_line("%s; or add --no-figures", error.text);
        return EXIT_FAILED;
    }

    /* Rows in the folder mark it as a sweep's own, and rows_open() decides what becomes of it. */
    bool is_claimed =
        folder_has(&sweep->folder, SWEEP_ROWS_NAME) || sweep_report_claim(&sweep->report, &error);
    if (!is_claimed ||
        !rows_open(&sweep->rows, &sweep->plan, &sweep->folder, sweep->resume, &error))
        return log_error(&error, EXIT_BAD_INPUT);
    if (!run_the_rest(sweep, &error))
        return log_error(&error, EXIT_FAILED);
    struct cells cells = cells_sum_up(&sweep->rows, &sweep->plan.arena);
    return sweep_report_write(&sweep->report, &cells, &error) ? announce(sweep, &cells)
                                                              : log_error(&error, EXIT_FAILED);
}

static int run(int argc, char **argv)
{
    struct word_list operands;
    struct sweep sweep = {.plan.seed_count = 1, .folder.path = "sweep"};
    struct plan *plan = &sweep.plan;
    const struct option_spec options[] = {
        {"vary", "KEY=A,B,...", "try each of these values; may be repeated",
         .list = &plan->variations},
        {"seeds", "N", "run each combination with N seeds, from the scenario's own",
         .integer = &plan->seed_count, RANGE(1, SWEEP_MAX_RUNS)},
        SET_OPTION(&plan->settings),
        {"metric", "KEY", "draw this value of the summary; may be repeated",
         .list = &plan->metrics},
        {"label", "KEY=TEXT", "name a key, a metric or KEY:VALUE in the figures; may be repeated",
         .list = &plan->labels},
        {"out", "DIR", "write into DIR; \"sweep\" by default", .text = &sweep.folder.path},
        POOL_OPTIONS(&sweep.pool),
        {"resume", NULL, "keep the rows that the same sweep left in DIR", .flag = &sweep.resume},
        {"no-figures", NULL, "draw nothing, and so do without gnuplot",
         .flag = &sweep.report.has_no_figures},
        {"force", NULL, "replace files that exist", .flag = &sweep.folder.force},
        {0},
    };
    int status = EXIT_RAN;
    if (!options_parse(&usage, options, argc, argv, &operands, &status))
        return status;

    plan->path = shipped_find(&plan->arena, operands.words[0]);
    sweep.report.plan = plan;
    sweep.report.folder = &sweep.folder;
    sweep.report.command = command_line_text(&plan->arena, argc, argv);
    status = conduct(&sweep);
    arena_release(&sweep.folder.arena);
    plan_release(plan);
    return status;
}

const struct command sweep_command = {"sweep", "run a scenario over ranges of values and seeds",
                                      run};
