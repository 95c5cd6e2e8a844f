/* ofcnet run */
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>
#include <uv.h>

#include "cli/cluster/cluster.h"
#include "cli/command.h"
#include "cli/live/status.h"
#include "cli/sim/output.h"
#include "common/json/parse.h"
#include "common/model/notes.h"
#include "common/net/address.h"
#include "gridsim/world/telemetry.h"
#include "laws/choice.h"

#define DEFAULT_WAIT_S 30
#define EXTERNAL_WAIT_S 600
#define TERMINAL_INTERVAL_NS 200000000U
#define LOG_INTERVAL_NS 2000000000U
#define CLEAR_LINE "\r\033[K"

static const struct usage usage = {
    .command = "ofcnet run",
    .operands = "SCENARIO",
    .min_operands = 1,
    .max_operands = 1,
    .about = "Runs a scenario as real daemons on this machine: gridsim, and the bus-agents.\n"
             "While it runs, \"ofcnet watch\" shows it and \"ofcnet inject\" changes it.\n",
    .examples = "  ofcnet run distributed\n"
                "  ofcnet run distributed --set links.loss=0.2 --forever --dashboard\n"
                "  ofcnet run distributed --telemetry - | jq .frequency_hz\n"
                "  ofcnet run distributed --lockstep --external 30,31\n",
};

/* Turns gridsim's feed into the telemetry, the status line and the summary. */
struct run_monitor {
    const struct scenario *scenario;
    struct output *output;
    struct score *score;
    struct live_status status;
    struct sample sample;
    struct ending ending;
    bool has_ended;
    bool is_output_refused;
    bool shows_status;
    bool is_terminal;
    uint64_t next_status_ns;
};

static void show_status(struct run_monitor *monitor)
{
    struct buffer line = {0};
    struct winsize window = {0};
    live_status_describe(&monitor->status, &line);
    bool is_narrow = ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col > 0 &&
                     window.ws_col <= line.length;
    if (monitor->is_terminal)
        fprintf(stderr, CLEAR_LINE "%.*s\r", is_narrow ? window.ws_col - 1 : (int)line.length,
                line.bytes);
    else
        fprintf(stderr, "%s\n", line.bytes);
    monitor->next_status_ns =
        uv_hrtime() + (monitor->is_terminal ? TERMINAL_INTERVAL_NS : LOG_INTERVAL_NS);
    buffer_release(&line);
}

/* Files are opened only once gridsim is up, so that a run that cannot start touches none. */
static bool open_output(struct run_monitor *monitor)
{
    struct error error;
    if (!output_open(monitor->output, monitor->scenario, &error)) {
        log_line("%s", error.text);
        monitor->is_output_refused = true;
        return false;
    }
    if (monitor->output->telemetry == stdout || monitor->output->recording == stdout) {
        monitor->shows_status &= !(monitor->is_terminal && isatty(STDOUT_FILENO));
        monitor->is_terminal = false;
    }
    return true;
}

static bool take_frame(struct run_monitor *monitor, struct slice frame)
{
    if (!output_frame(monitor->output, frame.bytes, frame.length))
        return false;
    if (monitor->shows_status && uv_hrtime() >= monitor->next_status_ns &&
        live_status_update(&monitor->status, frame))
        show_status(monitor);
    return true;
}

static bool on_line(void *data, const char *word, const char *text, size_t length)
{
    struct run_monitor *monitor = data;
    const struct grid *grid = &monitor->scenario->grid;
    if (strcmp(word, "ready") == 0)
        return open_output(monitor);
    if (strcmp(word, "frame") == 0)
        return take_frame(monitor, (struct slice){text, length});

    struct error error;
    cJSON *json = json_parse(text, length, &error);
    if (strcmp(word, "sample") == 0) {
        trace_read_sample(json, &monitor->sample, grid->unit_count);
        score_add(monitor->score, &monitor->sample);
    } else if (strcmp(word, "end") == 0) {
        trace_read_ending(json, &monitor->ending, grid);
        monitor->has_ended =
            telemetry_read_state(json_member(json, "state"), grid, monitor->status.state);
    }
    cJSON_Delete(json);
    return true;
}

static int conclude(struct run_monitor *monitor, struct cluster_result result, bool forever)
{
    if (monitor->is_output_refused)
        return EXIT_BAD_INPUT;
    const struct summary *summary = NULL;
    if (monitor->has_ended && result.status == EXIT_RAN)
        summary = score_finish(monitor->score, monitor->status.state, &monitor->ending);
    int status = output_close(monitor->output, summary);

    /* Ctrl-C is the ordinary way to end a run that has no end. */
    if (result.signal && !(forever && summary))
        return EXIT_SIGNAL_BASE + result.signal;
    return result.status != EXIT_RAN ? result.status : status;
}

static int follow(const struct scenario *scenario, const struct cluster_options *options,
                  struct output *output)
{
    struct run_monitor monitor = {
        .scenario = scenario,
        .output = output,
        .score = score_create(scenario),
        .shows_status = !options->quiet,
        .is_terminal = isatty(STDERR_FILENO),
    };
    live_status_init(&monitor.status, scenario);
    monitor.sample.setpoints_mw =
        ARENA_NEW(&monitor.status.arena, double, scenario->grid.unit_count);
    monitor.ending.is_external = ARENA_NEW(&monitor.status.arena, bool, scenario->grid.bus_count);

    struct cluster_result result =
        cluster_run(scenario, options, (struct cluster_listener){on_line, &monitor});
    if (monitor.shows_status && monitor.is_terminal)
        fputs(CLEAR_LINE, stderr);
    int status = conclude(&monitor, result, options->forever);
    score_destroy(monitor.score);
    live_status_release(&monitor.status);
    return status;
}

static bool mark_external(const struct communication *communication, const char *list,
                          bool *is_external, struct error *error)
{
    int *ids = NULL;
    size_t count = 0;
    bool is_valid = parse_bus_list(list, &ids, &count, error);
    for (size_t i = 0; is_valid && i < count; i++) {
        size_t bus = 0;
        is_valid = find_agent(communication, ids[i], &bus, error);
        is_external[bus] = true;
    }
    free(ids);
    return is_valid || fail_in(error, "--external");
}

static int launch(struct scenario *scenario, struct cluster_options *options, int process_count,
                  struct output *output)
{
    struct error error;
    bool *is_external = ARENA_NEW(&scenario->arena, bool, scenario->grid.bus_count);
    if (options->external &&
        !mark_external(&scenario->communication, options->external, is_external, &error))
        return log_error(&error, EXIT_BAD_INPUT);
    notes_log(scenario, !options->forever);
    output->is_endless = options->forever;
    options->placement =
        placement_make(&scenario->arena, &scenario->communication, process_count, is_external);
    options->wait_s =
        given_or(options->wait_s, options->external ? EXTERNAL_WAIT_S : DEFAULT_WAIT_S);
    options->dashboard |= options->dashboard_port > 0;
    return follow(scenario, options, output);
}

static int run(int argc, char **argv)
{
    struct word_list operands;
    struct word_list settings = {0};
    struct output output = {0};
    struct cluster_options cluster = {.speed = 1, .wait_s = NAN, .remote.sunspec_port = -1};
    int process_count = 0;
    const struct option_spec options[] = {
        SET_OPTION(&settings),
        OUTPUT_OPTIONS(&output),
        {"speed", "FACTOR", "simulated seconds per second (1)", .number = &cluster.speed,
         .min = 1e-3, .max = 1e3},
        {"lockstep", NULL, "go a tick at a time, so that the result equals sim's",
         .flag = &cluster.lockstep},
        {"forever", NULL, "run until Ctrl-C", .flag = &cluster.forever},
        {"quiet", NULL, "show no status line", .flag = &cluster.quiet},
        {"dashboard", NULL, "serve the dashboard too", .flag = &cluster.dashboard},
        {"dashboard-port", "PORT", "its port (the first free from 8080)",
         .integer = &cluster.dashboard_port, .max = UINT16_MAX},
        {"port", "PORT", "the first of gridsim's three ports (the first free from 5560)",
         .integer = &cluster.port, .max = HIGHEST_BASE_PORT},
        PROCESSES_OPTION(&process_count),
        {"external", "BUSES", "leave these buses, such as 30,31, to your own programs",
         .text = &cluster.external},
        {"wait", "SECONDS", "how long to wait for agents (30; 600 with --external)",
         .number = &cluster.wait_s, .max = 1e9},
        {"keys", "FOLDER", "encrypt with the keys that \"ofcnet keys\" made",
         .text = &cluster.keys_path},
        REMOTE_OPTIONS(&cluster.remote),
        {0},
    };
    int status = EXIT_RAN;
    if (!options_parse(&usage, options, argc, argv, &operands, &status))
        return status;

    struct error error;
    struct scenario *scenario = scenario_open(operands.words[0], &settings, &error);
    status = scenario ? launch(scenario, &cluster, process_count, &output)
                      : log_error(&error, EXIT_BAD_INPUT);
    scenario_destroy(scenario);
    return status;
}

const struct command run_command = {"run", "run a scenario as real daemons, in real time", run};
