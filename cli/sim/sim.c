/* ofcnet sim */
#include "cli/batch/activity.h"
#include "cli/command.h"
#include "cli/sim/output.h"
#include "common/model/notes.h"
#include "gridsim/world/telemetry.h"
#include "laws/choice.h"
#include "lib/simulation.h"

static const struct usage usage = {
    .command = "ofcnet sim",
    .operands = "SCENARIO",
    .min_operands = 1,
    .max_operands = 1,
    .about =
        "Runs a scenario in one process, in virtual time. The same seed gives the same bytes.\n"
        "SCENARIO is a file, or the name of one that comes with ofcnet.\n",
    .examples = "  ofcnet sim distributed\n"
                "  ofcnet sim distributed --set links.loss=0.5 --json | jq .settling_s\n"
                "  ofcnet sim my-scenario.json --telemetry run.jsonl\n",
};

static bool write_frame(struct world *world, struct output *output, struct buffer *frame)
{
    struct json_writer writer = {.out = frame, .digits = TELEMETRY_DIGITS};
    buffer_clear(frame);
    json_open_object(&writer, NULL);
    telemetry_write(world, &writer);
    json_close_object(&writer);
    buffer_append_text(frame, "\n");
    return output_frame(output, frame->bytes, frame->length);
}

static int simulate(struct simulation *simulation, struct output *output)
{
    struct world *world = simulation->world;
    struct error error;
    if (!output_open(output, world->scenario, &error))
        return log_error(&error, EXIT_BAD_INPUT);

    struct buffer frame = {0};
    notes_log(world->scenario, true);
    if (world->tuning.warning)
        log_line("warning: %s", world->tuning.warning);
    simulation_allow_threads(simulation);
    world->wants_status = output_wants_frames(output);

    struct activity activity = {0};
    if (!output_is_on_terminal(output))
        activity_start(&activity, "Simulating");
    while (simulation_tick(simulation)) {
        activity_advance(&activity, (double)world->tick / (double)world->last_tick);
        bool is_due = world->wants_status && (world_is_telemetry_tick(world) || world->has_failed);
        if (is_due && !write_frame(world, output, &frame))
            break;
    }
    buffer_release(&frame);
    activity_change(&activity, "Solving the optimum");
    const struct summary *summary = simulation_finish(simulation);
    activity_end(&activity);
    return output_close(output, summary);
}

static int run(int argc, char **argv)
{
    struct word_list operands;
    struct word_list settings = {0};
    struct output output = {0};
    const struct option_spec options[] = {SET_OPTION(&settings), OUTPUT_OPTIONS(&output), {0}};
    int status = EXIT_RAN;
    if (!options_parse(&usage, options, argc, argv, &operands, &status))
        return status;

    struct error error;
    struct activity activity;
    activity_start(&activity, "Setting up");
    struct scenario *scenario = scenario_open(operands.words[0], &settings, &error);
    struct simulation *simulation = scenario ? simulation_create(scenario, &error) : NULL;
    activity_end(&activity);
    status = simulation ? simulate(simulation, &output)
                        : log_error(&error, scenario ? EXIT_FAILED : EXIT_BAD_INPUT);
    simulation_destroy(simulation);
    scenario_destroy(scenario);
    return status;
}

const struct command sim_command = {"sim", "run a scenario in virtual time, in one process", run};
