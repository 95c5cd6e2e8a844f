/* ofcnet optimum */
#include "cli/command.h"
#include "gridsim/world/world.h"
#include "lib/score/summary.h"
#include "readers/shipped.h"

enum {
    ID_SIZE = 16
};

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

/* Plays the events with no agents. On the linear plant any state will do to pose the problem. */
static bool play_events(struct world *world, struct error *error)
{
    const struct scenario *scenario = world->scenario;
    double tick_s = scenario_tick_s(scenario);
    for (size_t i = 0; i <= scenario->event_count; i++) {
        bool is_last = i == scenario->event_count ||
                       scenario_tick_at(scenario, world->schedule[i]->at_s) >= world->last_tick;
        int64_t tick =
            is_last ? world->last_tick - 1 : scenario_tick_at(scenario, world->schedule[i]->at_s);
        world->state->time_s = scenario_time_at(scenario, tick);
        conditions_update(&world->conditions, tick_s);
        if (is_last)
            break;
        conditions_apply(&world->conditions, world->schedule[i]);
    }

    world_take_setpoints(world);
    return plant_solve_flows(world->plant, world->state, error);
}

static void write_by_limit(struct json_writer *writer, const char *key,
                           const struct scenario *scenario, const double *values)
{
    json_open_object(writer, key);
    for (size_t i = 0; i < scenario->line_limit_count; i++)
        json_number(writer, scenario->line_limits[i].name, values[i]);
    json_close_object(writer);
}

static void print_json(const struct scenario *scenario, const struct optimum *optimum)
{
    const struct grid *grid = &scenario->grid;
    bool is_feasible = optimum->status == OPTIMUM_FOUND;
    struct buffer text = {0};
    struct json_writer writer = {.out = &text};
    json_open_object(&writer, NULL);
    json_text(&writer, "outcome", is_feasible ? "optimal" : "infeasible");
    json_text(&writer, "reason", is_feasible ? NULL : optimum->reason.text);
    json_number(&writer, "cost", optimum->cost);
    json_number(&writer, "optimal_cost", optimum->cost);
    summary_write_by_unit(&writer, "setpoints_mw", grid,
                          is_feasible ? optimum->setpoints_mw : NULL);
    if (is_feasible) {
        write_by_limit(&writer, "flows_mw", scenario, optimum->flows_mw);
        write_by_limit(&writer, "line_prices", scenario, optimum->line_prices);
        json_open_object(&writer, "bus_prices");
        for (size_t i = 0; i < grid->bus_count; i++) {
            char id[ID_SIZE];
            snprintf(id, sizeof id, "%d", grid->buses[i].id);
            json_number(&writer, id, optimum->bus_prices[i]);
        }
        json_close_object(&writer);
    }
    json_close_object(&writer);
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
    printf("Optimal cost %.5f\n\n%-*s %12s %12s\n", optimum->cost, width, "Unit", "change, MW",
           "bus price");
    for (size_t i = 0; i < grid->unit_count; i++)
        printf("%-*s %+12.5f %+12.5f\n", width, grid->units[i].name, optimum->setpoints_mw[i],
               given_or(optimum->bus_prices[grid->units[i].bus], 0));
    if (scenario->line_limit_count > 0)
        printf("\n%-*s %12s %12s\n", width, "Line", "flow, MW", "limit price");
    for (size_t i = 0; i < scenario->line_limit_count; i++)
        printf("%-*s %+12.5f %+12.5f\n", width, scenario->line_limits[i].name, optimum->flows_mw[i],
               optimum->line_prices[i]);
}

static int report_optimum(struct world *world, bool as_json)
{
    struct error error;
    if (!play_events(world, &error))
        return log_error(&error, EXIT_FAILED);
    struct optimum *optimum = optimum_create(&world->arena, world->scenario);
    optimum_solve(optimum, world->scenario, world->state);
    if (optimum->status == OPTIMUM_FAILED)
        return log_error(&optimum->reason, EXIT_FAILED);
    (as_json ? print_json : print_table)(world->scenario, optimum);
    return EXIT_RAN;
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

    struct scenario *scenario = scenario_open(operands.words[0], &settings);
    if (!scenario)
        return EXIT_BAD_INPUT;
    scenario->plant = PLANT_LINEAR;
    struct error error;
    struct world *world = world_create(scenario, &error);
    status = world ? report_optimum(world, as_json) : log_error(&error, EXIT_FAILED);
    world_destroy(world);
    scenario_destroy(scenario);
    return status;
}

const struct command optimum_command = {"optimum", "solve the central problem that the laws aim at",
                                        run};
