/* ofcnet optimum */
#include "cli/batch/activity.h"
#include "cli/command.h"
#include "cli/sim/summary_table.h"
#include "common/model/notes.h"
#include "laws/choice.h"
#include "lib/optimum/planned.h"
#include "lib/score/summary.h"

static const struct usage usage = {
    .command = "ofcnet optimum",
    .operands = "SCENARIO",
    .min_operands = 1,
    .max_operands = 1,
    .about = "Solves the central problem for the grid as the scenario's events leave it, on the\n"
             "lossless linear model. Prints the setpoints and prices, or why it is infeasible.\n",
    .examples = "  ofcnet optimum distributed\n"
                "  ofcnet optimum distributed --set 'line_limits[0].max_mw=0.9' --json\n",
};

static void print_json(const struct scenario *scenario, const struct optimum *optimum)
{
    struct buffer text = {0};
    planned_optimum_write(optimum, scenario, &text);
    puts(text.bytes);
    buffer_release(&text);
}

static void print_table(const struct scenario *scenario, const struct optimum *optimum)
{
    const struct grid *grid = &scenario->grid;
    if (optimum->status != OPTIMUM_FOUND) {
        printf("Infeasible: %s\n", optimum->reason.text);
        return;
    }
    int width = unit_column_width(grid);
    printf("Optimal cost %.5f\n\n%-*s %12s %12s\n", without_round_off(optimum->cost, 5), width,
           "Unit", "change, MW", "bus price");
    for (size_t i = 0; i < grid->unit_count; i++)
        printf("%-*s %+12.5f %+12.5f\n", width, grid->units[i].name,
               without_round_off(optimum->setpoints_mw[i], 5),
               without_round_off(given_or(optimum->bus_prices[grid->units[i].bus], 0), 5));
    if (scenario->line_limit_count > 0)
        printf("\n%-*s %12s %12s\n", width, "Line", "flow, MW", "limit price");
    for (size_t i = 0; i < scenario->line_limit_count; i++)
        printf("%-*s %+12.5f %+12.5f\n", width, scenario->line_limits[i].name,
               without_round_off(optimum->flows_mw[i], 5),
               without_round_off(optimum->line_prices[i], 5));
}

static int run(int argc, char **argv)
{
    struct word_list operands;
    struct word_list settings = {0};
    bool as_json = false;
    const struct option_spec options[] = {
        SET_OPTION(&settings),
        {"json", NULL, "print one JSON object", .flag = &as_json},
        {0},
    };
    int status = EXIT_RAN;
    if (!options_parse(&usage, options, argc, argv, &operands, &status))
        return status;

    struct error error;
    struct activity activity;
    activity_start(&activity, "Solving the optimum");
    struct scenario *scenario = scenario_open(operands.words[0], &settings, &error);
    if (scenario)
        notes_log_grid(&scenario->grid);
    struct optimum *optimum = scenario ? optimum_create(&scenario->arena, scenario) : NULL;
    bool is_solved = optimum && planned_optimum_solve(optimum, scenario, &error);
    activity_end(&activity);
    if (is_solved)
        (as_json ? print_json : print_table)(scenario, optimum);
    else
        status = log_error(&error, scenario ? EXIT_FAILED : EXIT_BAD_INPUT);
    scenario_destroy(scenario);
    return status;
}

const struct command optimum_command = {"optimum", "solve the central problem that the laws aim at",
                                        run};
