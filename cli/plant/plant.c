/* ofcnet plant */
#include <string.h>

#include "cli/command.h"
#include "common/net/service.h"
#include "common/net/socket.h"
#include "gridsim/remote/external/protocol.h"
#include "gridsim/remote/external/server.h"
#include "laws/choice.h"
#include "readers/shipped.h"

enum {
    QUEUE_LENGTH = 4
};

static const struct usage usage = {
    .command = "ofcnet plant",
    .operands = "SCENARIO",
    .min_operands = 1,
    .max_operands = 1,
    .about =
        "Serves a scenario's grid and plant to runs whose plant is \"external\", one run after\n"
        "another, until it is stopped. The events and the control come from each run.\n",
    .examples = "  ofcnet plant distributed --set plant=ac --listen 5600\n"
                "  ofcnet run distributed --set plant=external --plant 5600\n",
};

struct host {
    struct service service;
    struct plant_server server;
    void *socket; /* REP */
    struct watcher watcher;
    struct buffer answer;
};

static void on_request(void *data)
{
    struct host *host = data;
    struct packet packet;
    struct error error;
    if (!socket_receive(host->socket, &packet))
        return;
    if (!plant_server_answer(&host->server, packet.bytes, packet.length, &host->answer, &error))
        service_warn(&host->service, "%s", error.text);
    packet_release(&packet);
    socket_send(host->socket, host->answer.bytes, host->answer.length);
    service_note_health(&host->service);
}

static bool admits(void *data, const char *domain, const char *key)
{
    const struct keys *keys = data;
    (void)domain;
    return strcmp(key, keys->gridsim_key) == 0;
}

static int serve(struct host *host, struct in_addr number, int port)
{
    struct service *service = &host->service;
    struct error error;
    if (service->keys)
        gatekeeper_start(&service->gatekeeper, &service->loop, service_context(service), admits,
                         service->keys);
    host->socket =
        socket_open(service_context(service), ZMQ_REP, QUEUE_LENGTH, PLANT_MAX_MESSAGE_SIZE);
    if (!socket_listen(host->socket, number, &port, service->keys, "plant", &error))
        return log_error(&error, EXIT_FAILED);

    service_inform(service, "the %s plant listens on %s", plant_names[host->server.scenario.plant],
                   endpoint_of(number, port).text);
    watcher_start(&host->watcher, &service->loop, host->socket, on_request, host);
    uv_run(&service->loop, UV_RUN_DEFAULT);
    return EXIT_RAN;
}

static int host_plant(const struct scenario *scenario, const struct service_options *options,
                      const char *listen)
{
    struct host host = {0};
    struct error error;
    struct address address;
    struct in_addr number;
    if (plant_traits[scenario->plant].is_remote) {
        log_line("%s: the %s plant is not built in; choose one with --set plant=ac",
                 scenario->source, plant_names[scenario->plant]);
        return EXIT_BAD_INPUT;
    }
    if (!address_parse(&address, listen, 0, &error) ||
        !address_resolve_listener(address.host, options->keys_path || options->insecure, &number,
                                  &error)) {
        error_add_source(&error, "--listen");
        return log_error(&error, EXIT_BAD_INPUT);
    }
    if (!service_open(&host.service, options, "plant", &error))
        return log_error(&error, EXIT_BAD_INPUT);

    plant_server_init(&host.server, scenario);
    int status = serve(&host, number, address.port);
    service_close_loop(&host.service);
    socket_close(host.socket);
    service_close(&host.service);
    plant_server_release(&host.server);
    buffer_release(&host.answer);
    return status;
}

static int run(int argc, char **argv)
{
    struct word_list operands;
    struct word_list settings = {0};
    struct service_options service = {0};
    const char *listen = LOOPBACK;
    const struct option_spec options[] = {
        SET_OPTION(&settings),
        {"listen", "HOST[:PORT]", "the address to listen on (127.0.0.1, and any free port)",
         .text = &listen},
        SERVICE_OPTIONS(&service),
        {0},
    };
    int status = EXIT_RAN;
    if (!options_parse(&usage, options, argc, argv, &operands, &status))
        return status;

    /* Without its law, which the plant has no use for, and whose file would be code to load. */
    struct arena arena = {0};
    struct error error;
    struct scenario *scenario =
        scenario_load(shipped_find(&arena, operands.words[0]), &settings, &error);
    status = scenario ? host_plant(scenario, &service, listen) : log_error(&error, EXIT_BAD_INPUT);
    scenario_destroy(scenario);
    arena_release(&arena);
    return status;
}

const struct command plant_command = {"plant", "serve a built-in plant as an external one", run};
