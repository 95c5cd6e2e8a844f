/* ofcnet waveforms */
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "cli/batch/activity.h"
#include "cli/command.h"
#include "common/base/draft.h"
#include "common/model/names.h"
#include "common/model/notes.h"
#include "common/net/address.h"
#include "laws/choice.h"
#include "lib/simulation.h"

enum {
    MOST_BUSES = 128
};

#define DEFAULT_LEAD_S 0.04
#define DEFAULT_LENGTH_S 0.2

/* Far below any step, so that rounding cannot move a sample across an end of the window. */
#define ROUNDING_S 1e-8

static const struct usage usage = {
    .command = "ofcnet waveforms",
    .operands = "SCENARIO",
    .min_operands = 1,
    .max_operands = 1,
    .about =
        "Runs a scenario on the EMT plant, whichever plant it names, and writes three-phase\n"
        "waveforms as CSV: each chosen bus's voltages, and the currents that its units and\n"
        "injection feed into it. There is a row for each step. 1 p.u. is the peak of a nominal\n"
        "sine wave.\n",
    .examples = "  ofcnet waveforms distributed --bus 4 --out pv.csv\n"
                "  ofcnet waveforms generator --bus 30,39 --from-s 39.9 --to-s 40.3 > drop.csv\n",
};

struct capture {
    struct word_list bus_words;
    const char *path;
    bool force;
    double from_s;
    double to_s;

    size_t buses[MOST_BUSES];
    size_t bus_count;
    struct waveform_sample samples[MOST_BUSES];
    FILE *file;
};

static bool add_bus(struct capture *capture, const struct grid *grid, int id, struct error *error)
{
    size_t bus = 0;
    if (!find_bus(grid, id, &bus, error))
        return false;
    for (size_t i = 0; i < capture->bus_count; i++)
        if (capture->buses[i] == bus)
            return fail(error, "bus %d is given twice", id);
    if (capture->bus_count == MOST_BUSES)
        return fail(error, "more than the limit of %d buses", MOST_BUSES);
    capture->buses[capture->bus_count++] = bus;
    return true;
}

static bool add_buses(struct capture *capture, const struct grid *grid, const char *list,
                      struct error *error)
{
    int *ids = NULL;
    size_t count = 0;
    bool is_valid = parse_bus_list(list, &ids, &count, error);
    for (size_t i = 0; i < count && is_valid; i++)
        is_valid = add_bus(capture, grid, ids[i], error);
    free(ids);
    return is_valid;
}

static bool choose_buses(struct capture *capture, const struct grid *grid, struct error *error)
{
    if (capture->bus_words.count == 0)
        return fail(error, "name at least one bus with --bus");
    for (size_t i = 0; i < capture->bus_words.count; i++)
        if (!add_buses(capture, grid, capture->bus_words.words[i], error))
            return fail_in(error, "--bus");
    return true;
}

/* 0 if no event happens. */
static double first_event_s(const struct scenario *scenario)
{
    double first_s = INFINITY;
    for (size_t i = 0; i < scenario->event_count; i++)
        first_s = fmin(first_s, scenario->events[i].at_s);
    return first_s < scenario->duration_s ? first_s : 0;
}

static bool choose_window(struct capture *capture, const struct scenario *scenario,
                          struct error *error)
{
    double start_s =
        given_or(capture->to_s - DEFAULT_LENGTH_S, first_event_s(scenario) - DEFAULT_LEAD_S);
    capture->from_s = given_or(capture->from_s, at_least(start_s, 0));
    capture->to_s =
        given_or(capture->to_s, at_most(capture->from_s + DEFAULT_LENGTH_S, scenario->duration_s));
    if (fmax(capture->from_s, capture->to_s) > scenario->duration_s)
        return fail(
            error,
            "the scenario ends at %.10g s, before the window does; add --set duration_s=SECONDS",
            scenario->duration_s);
    if (capture->from_s >= capture->to_s)
        return fail(error, "the window from %.10g s to %.10g s is empty", capture->from_s,
                    capture->to_s);
    return true;
}

static void write_header(const struct capture *capture, const struct grid *grid)
{
    fputs("time_s", capture->file);
    for (size_t i = 0; i < capture->bus_count; i++)
        for (const char *quantity = "vi"; *quantity; quantity++)
            for (const char *phase = "abc"; *phase; phase++)
                fprintf(capture->file, ",bus%d_%c%c_pu", grid->buses[capture->buses[i]].id,
                        *quantity, *phase);
    fputc('\n', capture->file);
}

static void write_phases(FILE *file, const double *values)
{
    for (size_t phase = 0; phase < PHASE_COUNT; phase++)
        fprintf(file, ",%.8g", values[phase] + 0.0); /* the sum turns -0 into 0 */
}

static void write_row(const struct probe *probe, double time_s)
{
    const struct capture *capture = probe->context;
    if (time_s < capture->from_s - ROUNDING_S || time_s > capture->to_s + ROUNDING_S)
        return;
    fprintf(capture->file, "%.13g", time_s);
    for (size_t i = 0; i < probe->bus_count; i++) {
        write_phases(capture->file, probe->samples[i].voltage_pu);
        write_phases(capture->file, probe->samples[i].current_pu);
    }
    fputc('\n', capture->file);
}

static int record(struct capture *capture, struct simulation *simulation)
{
    struct world *world = simulation->world;
    struct error error;
    struct draft draft;
    if (!draft_open(&draft, capture->path, capture->force, &error))
        return log_error(&error, EXIT_BAD_INPUT);
    capture->file = draft.file;
    write_header(capture, world->grid);

    struct probe probe = {capture->buses, capture->bus_count, capture->samples, write_row, capture};
    int64_t first_tick = scenario_tick_at(world->scenario, capture->from_s) - 1;
    struct activity activity = {0};
    if (!isatty(fileno(capture->file)))
        activity_start(&activity, "Simulating");
    while (simulation_tick(simulation) && world->state->time_s < capture->to_s &&
           !ferror(capture->file)) {
        activity_advance(&activity, world->state->time_s / capture->to_s);
        if (world->tick >= first_tick)
            plant_attach_probe(world->plant, &probe);
    }
    activity_end(&activity);
    plant_attach_probe(world->plant, NULL);

    if (!drafts_commit(&draft, 1, &error))
        return log_error(&error, EXIT_FAILED);
    if (world->has_failed)
        log_line("diverged %s", world->failure.text);
    return world->has_failed ? EXIT_FAILED : EXIT_RAN;
}

static int simulate(struct capture *capture, const struct scenario *scenario)
{
    struct error error;
    if (!choose_buses(capture, &scenario->grid, &error) ||
        !choose_window(capture, scenario, &error))
        return log_error(&error, EXIT_BAD_INPUT);
    struct simulation *simulation = simulation_create(scenario, &error);
    int status = simulation ? record(capture, simulation) : log_error(&error, EXIT_FAILED);
    simulation_destroy(simulation);
    return status;
}

static int run(int argc, char **argv)
{
    struct word_list operands;
    struct word_list settings = {0};
    struct capture capture = {.path = "-", .from_s = NAN, .to_s = NAN};
    const struct option_spec options[] = {
        {"bus", "ID", "a bus to record, or a list such as 4,30-32; may be repeated",
         .list = &capture.bus_words},
        {"from-s", "TIME", "the window's start (default: 0.04 s before the first event)",
         .number = &capture.from_s, NOT_NEGATIVE},
        {"to-s", "TIME", "its end (default: 0.2 s after its start)", .number = &capture.to_s,
         NOT_NEGATIVE},
        {"out", "FILE", "where the CSV goes (default: standard output)", .text = &capture.path},
        {"force", NULL, "replace the file if it exists", .flag = &capture.force},
        SET_OPTION(&settings),
        {0},
    };
    int status = EXIT_RAN;
    if (!options_parse(&usage, options, argc, argv, &operands, &status))
        return status;

    struct error error;
    struct scenario *scenario = scenario_open(operands.words[0], &settings, &error);
    if (!scenario)
        return log_error(&error, EXIT_BAD_INPUT);
    scenario->plant = PLANT_EMT;
    notes_log_grid(&scenario->grid);
    status = simulate(&capture, scenario);
    scenario_destroy(scenario);
    return status;
}

const struct command waveforms_command = {
    "waveforms", "write three-phase waveforms of the EMT plant as CSV", run};
