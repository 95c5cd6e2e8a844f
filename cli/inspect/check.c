/* ofcnet check */
#include <stdio.h>

#include "cli/command.h"
#include "common/json/parse.h"
#include "common/model/notes.h"
#include "gridsim/world/footprint.h"
#include "gridsim/world/world.h"
#include "laws/choice.h"
#include "readers/grid_file.h"
#include "readers/shipped.h"

static const struct usage usage = {
    .command = "ofcnet check",
    .operands = "FILE...",
    .min_operands = 1,
    .max_operands = WORD_LIST_CAPACITY,
    .about =
        "Checks scenarios and grids, and that each has an operating point, without running them.\n",
    .examples = "  ofcnet check my-scenario.json my-grid.json\n"
                "  ofcnet check distributed --set links.loss=0.2\n",
};

/* A grid is checked as a scenario in which nothing happens. */
static struct scenario *load(const char *path, const struct word_list *settings, bool *is_grid,
                             struct error *error)
{
    cJSON *document = grid_file_read(path, error);
    if (!document)
        return NULL;
    *is_grid = !json_member(document, "grid") &&
               (json_member(document, "buses") || json_member(document, "units"));
    if (!*is_grid)
        return scenario_from_json(document, path, path, settings, error);

    struct arena arena = {0};
    struct grid grid = {0};
    bool is_valid =
        schema_read(&grid_schema, document, &grid, &(struct reading){.arena = &arena}, error) ||
        fail_in(error, "%s", path);
    arena_release(&arena);
    cJSON *wrapper = cJSON_CreateObject();
    json_put(wrapper, "grid", document);
    if (is_valid)
        return scenario_from_json(wrapper, path, path, settings, error);
    cJSON_Delete(wrapper);
    return NULL;
}

static void describe(const char *name, const struct scenario *scenario, bool is_grid)
{
    const struct grid *grid = &scenario->grid;
    struct buffer run = {0};
    buffer_printf(&run, "; %s law on the %s plant for %.10g s", scenario->control.law_name,
                  plant_names[scenario->plant], scenario->duration_s);
    print_line(stdout, "%s: ok: %zu buses, %zu lines, %zu units%s", name, grid->bus_count,
               grid->line_count, grid->unit_count, is_grid ? "" : run.bytes);
    buffer_release(&run);
    for (size_t i = 0; i < scenario->event_count; i++) {
        for (size_t j = 0; j < EVENT_SERIES_COUNT; j++) {
            const char *description = event_series(&scenario->events[i], j)->description;
            if (description)
                print_line(stdout, "%s: note: events[%zu] plays %s", name, i, description);
        }
    }
    fflush(stdout);
    notes_log(scenario, true);
}

/* A remote plant is not contacted; the linear one stands in for it. */
static bool can_start(const struct scenario *scenario, struct error *error)
{
    struct scenario local = *scenario;
    if (plant_traits[local.plant].is_remote)
        local.plant = PLANT_LINEAR;
    struct world *world = world_create(&local, error);
    bool has_started = world != NULL;
    world_destroy(world);
    return has_started && footprint_check_scenario(scenario, true, error);
}

static bool check(const char *name, const struct word_list *settings)
{
    struct arena arena = {0};
    struct error error;
    bool is_grid = false;
    struct scenario *scenario = scenario_with_law(
        load(shipped_find(&arena, name), settings, &is_grid, &error), NULL, &error);
    bool is_sound = scenario && can_start(scenario, &error);
    if (is_sound)
        describe(name, scenario, is_grid);
    else if (scenario)
        log_line("%s: %s", name, error.text);
    else
        log_line("%s", error.text);
    scenario_destroy(scenario);
    arena_release(&arena);
    return is_sound;
}

static int run(int argc, char **argv)
{
    struct word_list operands;
    struct word_list settings = {0};
    const struct option_spec options[] = {SET_OPTION(&settings), {0}};
    int status = EXIT_RAN;
    if (!options_parse(&usage, options, argc, argv, &operands, &status))
        return status;

    for (size_t i = 0; i < operands.count; i++)
        if (!check(operands.words[i], &settings))
            status = EXIT_BAD_INPUT;
    return status;
}

const struct command check_command = {"check", "find mistakes in scenarios and grids", run};
