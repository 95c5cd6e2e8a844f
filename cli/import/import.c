/* ofcnet import */
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "cli/command.h"
#include "cli/import/step.h"
#include "common/base/file.h"
#include "common/json/parse.h"
#include "readers/case/convert.h"
#include "readers/grid_file.h"

enum {
    ROW_DEPTH = 2, /* a line of the file for each bus, line and unit */
    DEFAULT_STEP_PERCENT = 2
};

static const struct usage usage = {
    .command = "ofcnet import",
    .operands = "CASE",
    .min_operands = 1,
    .max_operands = 1,
    .about =
        "Turns a MATPOWER case (.m) or a PSS/E case (.raw) into a grid, with an inverter for each\n"
        "generator unless it stays a machine, and says what it assumed. A scenario's \"grid\" may\n"
        "also name the case itself, which takes the defaults.\n",
    .examples = "  ofcnet import case118.m --scenario step.json && ofcnet sim step.json\n"
                "  ofcnet import case39.m --out grid.json --gfm-share 1 --droop-percent 2\n"
                "  ofcnet import case24_ieee_rts.m --costs file --scenario step.json --ratings a\n"
                "  ofcnet import kundur.raw --dyr kundur.dyr --scenario step.json\n",
};

struct import {
    const char *case_path;
    const char *grid_path; /* NULL if the grid goes only into the scenario */
    const char *scenario_path;
    bool force;
    struct import_rules rules;
    struct step_rules step;

    struct power_case source;
    struct grid grid;
    cJSON *grid_json;
    cJSON *scenario_json;
    struct buffer notes;
    struct arena arena;
};

static bool is_stdout(const char *path)
{
    return path && strcmp(path, "-") == 0;
}

/* The case's name with .json, in the working folder. */
static const char *default_grid_path(struct arena *arena, const char *case_path)
{
    char *name = basename(arena_printf(arena, "%s", case_path));
    char *dot = strrchr(name, '.');
    if (dot && dot != name)
        *dot = '\0';
    return arena_printf(arena, "%s.json", name);
}

/* An absolute path without links, for a file that need not exist in a folder that must. */
static const char *resolve(struct arena *arena, const char *path, struct error *error)
{
    char folder[PATH_MAX];
    if (!realpath(dirname(arena_printf(arena, "%s", path)), folder)) {
        error_set(error, "%s: its folder does not exist", path);
        return NULL;
    }
    return arena_printf(arena, "%s/%s", strcmp(folder, "/") == 0 ? "" : folder,
                        basename(arena_printf(arena, "%s", path)));
}

/* The way from the folder of `holder` to `target`. Both are resolved. */
static const char *relative_path(struct arena *arena, const char *holder, const char *target)
{
    size_t shared = 0;
    for (size_t i = 0; holder[i] && holder[i] == target[i]; i++)
        if (holder[i] == '/')
            shared = i + 1;
    const char *path = target + shared;
    for (const char *rest = holder + shared; *rest; rest++)
        if (*rest == '/')
            path = arena_printf(arena, "../%s", path);
    return path;
}

/* A scenario names its grid's file if both are files, and holds the grid otherwise. */
static bool attach_grid(struct import *import, struct error *error)
{
    struct arena *arena = &import->arena;
    if (is_stdout(import->scenario_path) && is_stdout(import->grid_path))
        return fail(error, "--out and --scenario cannot both be standard output");
    if (is_stdout(import->scenario_path) || is_stdout(import->grid_path)) {
        json_put(import->scenario_json, "grid", cJSON_Duplicate(import->grid_json, true));
        return true;
    }
    const char *holder = resolve(arena, import->scenario_path, error);
    const char *target = holder ? resolve(arena, import->grid_path, error) : NULL;
    if (!target)
        return false;
    if (strcmp(holder, target) == 0)
        return fail(error, "%s: the grid goes there; give the scenario another name",
                    import->scenario_path);
    json_put(import->scenario_json, "grid",
             cJSON_CreateString(relative_path(arena, holder, target)));
    return true;
}

static bool convert(struct import *import, struct error *error)
{
    if (!grid_file_read_case(&import->source, import->case_path, &import->rules, error))
        return false;
    import->grid_json = case_to_grid(&import->source, &import->rules);
    if (!schema_read(&grid_schema, import->grid_json, &import->grid,
                     &(struct reading){.arena = &import->arena}, error))
        return fail_in(error, "%s, as a grid", import->case_path);
    buffer_append_text(&import->notes, import->grid.notes);
    if (!import->scenario_path)
        return true;
    import->scenario_json =
        step_scenario(&import->source, &import->grid, &import->step, &import->notes, error);
    return import->scenario_json && attach_grid(import, error);
}

static bool would_replace(const char *output_path, const char *input_path)
{
    struct stat output;
    struct stat input;
    return output_path && input_path && !is_stdout(output_path) &&
           stat(output_path, &output) == 0 && S_ISREG(output.st_mode) &&
           stat(input_path, &input) == 0 && file_is_same(&input, &output);
}

static bool check_spares_case(const struct import *import, const char *path, struct error *error)
{
    return !(would_replace(path, import->case_path) ||
             would_replace(path, import->rules.dyr_path)) ||
           fail(error, "%s: this is the case itself; choose another name", path);
}

static int write_documents(const struct import *import)
{
    struct buffer grid = {0};
    struct buffer scenario = {0};
    struct file_text files[2];
    size_t count = 0;
    if (import->grid_path) {
        json_append_document(&grid, import->grid_json, ROW_DEPTH);
        files[count++] = (struct file_text){import->grid_path, &grid};
    }
    if (import->scenario_path) {
        json_append_document(&scenario, import->scenario_json, ROW_DEPTH);
        files[count++] = (struct file_text){import->scenario_path, &scenario};
    }
    int status = command_write_files(files, count, import->force);
    buffer_release(&scenario);
    buffer_release(&grid);
    return status;
}

static void report(const struct import *import)
{
    FILE *out = is_stdout(import->grid_path) || is_stdout(import->scenario_path) ? stderr : stdout;
    print_line(out, "%s: %zu buses, %zu lines, %zu units", import->case_path,
               import->grid.bus_count, import->grid.line_count, import->grid.unit_count);
    for (const char *line = import->notes.bytes; *line;) {
        int length = (int)strcspn(line, "\n");
        print_line(out, "  - %.*s", length, line);
        line += length + 1;
    }
    if (import->grid_path && !is_stdout(import->grid_path))
        print_line(out, "Wrote the grid to %s", import->grid_path);
    if (import->scenario_path && !is_stdout(import->scenario_path))
        print_line(out, "Wrote the scenario to %s; run it with ofcnet sim", import->scenario_path);
}

static int carry_out(struct import *import)
{
    struct error error;
    if (!import->grid_path && !is_stdout(import->scenario_path))
        import->grid_path = default_grid_path(&import->arena, import->case_path);
    if (!convert(import, &error) || !check_spares_case(import, import->grid_path, &error) ||
        !check_spares_case(import, import->scenario_path, &error))
        return log_error(&error, EXIT_BAD_INPUT);

    int status = write_documents(import);
    if (status == EXIT_RAN)
        report(import);
    return status;
}

/* The position of `word` among `choices`, or 0 if it is NULL. Says what is wrong if it is -1. */
static int choose(const char *option, const char *word, const char *const *choices)
{
    if (!word)
        return 0;
    struct buffer known = {0};
    int choice = -1;
    for (int i = 0; choices[i]; i++) {
        buffer_printf(&known, "%s%s", i > 0 ? ", " : "", choices[i]);
        choice = strcasecmp(word, choices[i]) == 0 ? i : choice;
    }
    if (choice < 0) {
        struct error error;
        error_set(&error, "--%s: \"%s\" is not one of %s", option, word, known.bytes);
        log_error(&error, EXIT_BAD_INPUT);
    }
    buffer_release(&known);
    return choice;
}

static bool read_options(struct import *import, int argc, char **argv, int *status)
{
    static const char *const cost_names[] = {"curvature", "rating", "file", NULL};
    static const char *const voltage_names[] = {"auto", "setpoint", "stored", NULL};
    static const char *const rating_names[] = {"none", "a", "b", "c", NULL};
    const char *costs = NULL;
    const char *voltages = NULL;
    const char *ratings = NULL;
    const struct option_spec options[] = {
        {"out", "FILE", "where the grid goes; - is standard output (default CASE.json)",
         .text = &import->grid_path},
        {"scenario", "FILE", "also write a scenario with a step of load",
         .text = &import->scenario_path},
        {"force", NULL, "replace files that exist", .flag = &import->force},
        {"dyr", "FILE", "the dynamic data of a PSS/E case", .text = &import->rules.dyr_path},
        {"machines", NULL, "keep the generators as machines",
         .flag = &import->rules.keeps_machines},
        {"island", "BUS", "take only the island that holds this bus",
         .integer = &import->rules.island_bus_id, BUS_ID},
        {"gfm-share", "SHARE", "the share of grid-forming units (default 0.4)",
         .number = &import->rules.gfm_share, RANGE(0, 1)},
        {"droop-percent", "N", "the frequency change that moves a unit by Pmax (default 5)",
         .number = &import->rules.droop_percent, RANGE(0.01, 100)},
        {"nominal-hz", "HZ", "the grid's frequency (default: the case's, or 60)",
         .number = &import->rules.nominal_hz, RANGE(1, 1000)},
        {"costs", "RULE", "curvature (default), rating or file", .text = &costs},
        {"voltages", "RULE", "auto (default), setpoint or stored", .text = &voltages},
        {"rebalance", NULL, "share any gap between generation and load among the units",
         .flag = &import->rules.rebalance},
        {"ratings", "WHICH", "the scenario's line limits: none (default), a, b or c",
         .text = &ratings},
        {"step-percent", "N", "the step, as a percentage of the total load (default 2)",
         .number = &import->step.percent, RANGE(-100, 1000)},
        {"step-bus", "BUS", "where the step happens (default: the largest load)",
         .integer = &import->step.bus_id, BUS_ID},
        {0},
    };
    struct word_list operands;
    if (!options_parse(&usage, options, argc, argv, &operands, status))
        return false;

    *status = EXIT_BAD_INPUT;
    if (!import->scenario_path &&
        (ratings || import->step.bus_id || !isnan(import->step.percent))) {
        log_line("--ratings, --step-percent and --step-bus go with --scenario FILE");
        return false;
    }
    int cost_rule = choose("costs", costs, cost_names);
    int voltage_rule = choose("voltages", voltages, voltage_names);
    import->step.rating = choose("ratings", ratings, rating_names);
    import->step.percent = given_or(import->step.percent, DEFAULT_STEP_PERCENT);
    import->rules.costs = (enum cost_rule)cost_rule;
    import->rules.voltages = (enum voltage_rule)voltage_rule;
    import->case_path = operands.words[0];
    return cost_rule >= 0 && voltage_rule >= 0 && import->step.rating >= 0;
}

static int run(int argc, char **argv)
{
    struct import import = {.rules = default_import_rules, .step.percent = NAN};
    int status = EXIT_RAN;
    if (read_options(&import, argc, argv, &status))
        status = carry_out(&import);
    cJSON_Delete(import.scenario_json);
    cJSON_Delete(import.grid_json);
    buffer_release(&import.notes);
    case_release(&import.source);
    arena_release(&import.arena);
    return status;
}

const struct command import_command = {
    "import", "turn a MATPOWER or PSS/E case into a grid and a scenario", run};
