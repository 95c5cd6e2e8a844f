/* gridsim: the command line. */
#include "common/base/log.h"
#include "common/model/notes.h"
#include "common/net/address.h"
#include "gridsim/daemon/server.h"
#include "gridsim/world/footprint.h"
#include "laws/choice.h"

#define DEFAULT_WAIT_S 30

static const struct usage usage = {
    .command = "gridsim",
    .operands = "SCENARIO",
    .min_operands = 1,
    .max_operands = 1,
    .about = "Integrates a scenario's grid in real time and plays its events. It starts once every "
             "bus has\n"
             "an agent, and listens on three ports in a row: for agents, telemetry and commands.\n",
    .examples = "  gridsim distributed\n"
                "  gridsim my-scenario.json --forever --port 6000\n"
                "  gridsim distributed --listen 0.0.0.0 --keys keys/gridsim.key\n"
                "  gridsim distributed --sunspec 5020 --wait 0 --forever\n",
};

/* Not zero, and within what JSON readers take for an integer. */
static uint32_t draw_run_id(void)
{
    uint32_t bits = (uint32_t)uv_hrtime();
    uv_random(NULL, NULL, &bits, sizeof bits, 0, NULL);
    return bits % INT32_MAX + 1;
}

static int play(struct scenario *scenario, const struct service_options *service_options,
                const struct server_options *options, bool forever)
{
    struct error error;
    struct service service;
    if (!service_open(&service, service_options, "gridsim", &error))
        return log_error(&error, EXIT_BAD_INPUT);

    struct remote remote = {&options->remote, &service, options->speed, options->lockstep,
                            options->wait_s};
    bool is_attached = remote_attach(&remote, scenario, &error);
    int status = is_attached ? EXIT_FAILED : EXIT_BAD_INPUT;
    bool can_start = is_attached && footprint_check_scenario(scenario, !forever, &error);
    struct world *world = can_start ? world_create(scenario, &error) : NULL;
    if (world) {
        if (!service_options->parent)
            notes_log(scenario, !forever);
        if (world->tuning.warning)
            log_line("warning: %s", world->tuning.warning);
        world->run = draw_run_id();
        world->wants_status = true;
        tuning_add_legacy_gains(&world->tuning, &world->arena, scenario);
        if (forever)
            world->last_tick = UINT32_MAX;
        status = server_run(&service, world, &remote, options);
        if (world->has_failed)
            service_inform(&service, "diverged %s", world->failure.text);
        else if (status == EXIT_RAN && grid_state_is_dark(world->grid, world->state))
            service_inform(&service, "ends at %.10g s", world->state->time_s);
        else if (status == EXIT_RAN)
            service_inform(&service, "ends at %.10g s, %.6f Hz", world->state->time_s,
                           scenario->grid.nominal_hz +
                               grid_state_worst_frequency_hz(world->grid, world->state));
    } else {
        log_line("%s", error.text);
        service_close_loop(&service);
    }
    world_destroy(world);
    service_close(&service);
    return status;
}

int main(int argc, char **argv)
{
    struct word_list settings = {0};
    struct service_options service = {0};
    struct server_options options = {
        .port = DEFAULT_PORT,
        .speed = 1,
        .wait_s = DEFAULT_WAIT_S,
        .feed_descriptor = -1,
        .remote.sunspec_port = -1,
    };
    const char *listen = LOOPBACK;
    bool forever = false;
    const struct option_spec specs[] = {
        SET_OPTION(&settings),
        {"listen", "HOST[:PORT]", "the address to listen on (127.0.0.1)", .text = &listen},
        {"port", "PORT", "the first of the three ports (5560); 0 finds free ones",
         .integer = &options.port, .max = HIGHEST_BASE_PORT},
        {"speed", "FACTOR", "simulated seconds per second (1)", .number = &options.speed,
         .min = 1e-3, .max = 1e3},
        {"lockstep", NULL, "wait for every agent at every tick, and not for the clock",
         .flag = &options.lockstep},
        {"forever", NULL, "ignore the scenario's duration", .flag = &forever},
        {"wait", "SECONDS", "how long to wait for agents (30)", .number = &options.wait_s,
         .max = 1e9},
        REMOTE_OPTIONS(&options.remote),
        SERVICE_OPTIONS(&service),
        {"feed", "FD", "report to \"ofcnet run\" on this descriptor",
         .integer = &options.feed_descriptor, .max = INT32_MAX},
        {0},
    };
    struct word_list operands;
    int status = EXIT_RAN;
    if (!options_parse(&usage, specs, argc, argv, &operands, &status))
        return status;

    struct error error;
    struct address address;
    if (!address_parse(&address, listen, options.port, &error) ||
        !address_resolve_listener(address.host, service.keys_path || service.insecure,
                                  &options.host, &error)) {
        error_add_source(&error, "--listen");
        return log_error(&error, EXIT_BAD_INPUT);
    }
    options.port = address.port;
    struct scenario *scenario = scenario_open(operands.words[0], &settings, &error);
    status =
        scenario ? play(scenario, &service, &options, forever) : log_error(&error, EXIT_BAD_INPUT);
    scenario_destroy(scenario);
    return status;
}
