#include "gridsim/daemon/server.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "common/base/log.h"
#include "gridsim/daemon/command_server.h"
#include "gridsim/daemon/feed.h"
#include "gridsim/daemon/strain.h"
#include "gridsim/remote/sunspec/server.h"
#include "gridsim/world/telemetry.h"

enum {
    WATCH_INTERVAL_MS = 50,
    PROBE_INTERVAL_MS = 1000,
    NAG_AFTER_MS = 5000,
    TELEMETRY_QUEUE_LENGTH = 32,
    LONGEST_SUBSCRIPTION = 1024,
    FAREWELL_MS = 200,
    PORT_STRIDE = 10,
    PORT_ATTEMPTS = 100,
};

struct server {
    struct service *service;
    const struct server_options *options;
    struct world *world;
    struct remote *remote;
    struct sunspec_server sunspec;
    struct roster roster;
    struct watcher roster_watcher;
    struct command_server commands;
    struct feed feed;
    struct pacer pacer;
    struct strain strain;
    void *telemetry; /* PUB */
    struct buffer frame;
    uv_timer_t watch;
    uint64_t waiting_since_ms;
    uint64_t probed_ms;
    bool is_tick_open; /* its measurements have gone out, and it has not been reported yet */
    bool has_stopped;
    int status;
};

static void stop(struct server *server, int status)
{
    server->has_stopped = true;
    server->status = status;
    uv_stop(&server->service->loop);
}

/* What only a run on the wall clock has. Without it, lockstep's frames equal those of `sim`. */
static void write_health(const struct server *server, struct json_writer *writer)
{
    const struct drops *drops = &server->roster.drops;
    int64_t at_agents = 0;
    for (size_t i = 0; i < server->world->grid->bus_count; i++)
        at_agents += server->world->interfaces[i].status.dropped_frames;

    json_integer(writer, "run", server->world->run);
    strain_write(&server->strain, writer, "machine");
    pacer_write(&server->pacer, writer, "lateness");
    json_open_object(writer, "dropped");
    json_integer(writer, "malformed", drops->malformed);
    json_integer(writer, "stale", drops->stale);
    json_integer(writer, "foreign", drops->foreign);
    json_integer(writer, "unauthorised",
                 drops->unauthorised + server->service->gatekeeper.refusals);
    json_integer(writer, "commands", server->commands.refusals);
    json_integer(writer, "at_agents", at_agents);
    json_close_object(writer);
}

static void publish_frame(struct server *server)
{
    struct json_writer writer = {.out = &server->frame, .digits = TELEMETRY_DIGITS};
    bool is_news = server->world->recent_events.length > 0 || server->world->has_failed;
    buffer_clear(&server->frame);
    json_open_object(&writer, NULL);
    telemetry_write(server->world, &writer);
    if (!server->options->lockstep)
        write_health(server, &writer);
    json_close_object(&writer);
    socket_send(server->telemetry, server->frame.bytes, server->frame.length);
    feed_frame(&server->feed, &server->frame, is_news);
}

static void on_roster_readable(void *data);

/*
 * In real time the answers are simply read at the deadline. But a large grid's frame takes much of
 * a tick to write, so that is done as soon as all have answered, and delays no measurement.
 */
static void open_tick(struct server *server)
{
    world_begin_tick(server->world);
    roster_send_measurements(&server->roster);
    server->is_tick_open = true;
    if (!server->options->lockstep && world_is_telemetry_tick(server->world))
        watcher_start(&server->roster_watcher, &server->service->loop, server->roster.socket,
                      on_roster_readable, server);

    /* The loop's clock stood still if the feed blocked, and that wait is not the agents' fault. */
    uv_update_time(&server->service->loop);
    server->waiting_since_ms = uv_now(&server->service->loop);
    service_note_health(server->service);
}

static void report_tick(struct server *server)
{
    feed_sample(&server->feed, server->world);
    if (world_is_telemetry_tick(server->world) || server->world->has_failed)
        publish_frame(server);
}

/* The agents have answered this tick's measurements, or have had their chance to. */
static void close_tick(struct server *server)
{
    server->is_tick_open = false;
    if (!server->options->lockstep) {
        watcher_stop(&server->roster_watcher);
        roster_check_attendance(&server->roster);
        strain_update(&server->strain, uv_now(&server->service->loop));
    }
    report_tick(server);
}

static void advance(struct server *server)
{
    struct world *world = server->world;
    if (!world_is_over(world)) {
        sunspec_server_apply(&server->sunspec);
        world_advance(world);
        remote_update_world(server->remote, world);
        if (!world->has_failed) {
            open_tick(server);
            return;
        }
        report_tick(server);
    }
    stop(server, world->has_failed ? EXIT_FAILED : EXIT_RAN);
}

static void on_deadline(void *data)
{
    struct server *server = data;
    if (server->has_stopped)
        return;
    if (server->is_tick_open) {
        roster_read(&server->roster);
        close_tick(server);
    }
    advance(server);
}

static void start(struct server *server)
{
    const struct server_options *options = server->options;
    if (!options->lockstep) {
        uv_timer_stop(&server->watch);
        watcher_stop(&server->roster_watcher);
        strain_init(&server->strain, &server->world->arena, &server->roster.attendance,
                    &server->pacer, uv_now(&server->service->loop));
        double period_s = scenario_tick_s(server->world->scenario) / options->speed;
        if (!pacer_start(&server->pacer, &server->service->loop, period_s, on_deadline, server)) {
            log_line("cannot make a timer: %s", strerror(errno));
            stop(server, EXIT_FAILED);
            return;
        }
    }
    service_inform(server->service, "run %u starts", server->world->run);
    open_tick(server);
}

static void on_roster_readable(void *data)
{
    struct server *server = data;
    roster_read(&server->roster);
    if (server->roster.awaited > 0 || server->has_stopped)
        return;
    if (!server->roster.has_started) {
        start(server);
        return;
    }
    close_tick(server);
    if (server->options->lockstep)
        advance(server);
}

/* Real time goes ahead without the missing agents, who can join later. Lockstep cannot. */
static void give_up_waiting(struct server *server, const char *buses)
{
    if (server->options->lockstep) {
        log_line("no answer from the agents of %s in %g s", buses, server->options->wait_s);
        stop(server, EXIT_FAILED);
    } else {
        log_line("starting without the agents of %s", buses);
        start(server);
    }
}

/* An agent that is missing keeps its neighbours waiting too, so then it alone is named. */
static void chase_agents(struct server *server, double waited_ms)
{
    struct roster *roster = &server->roster;
    uint64_t now_ms = uv_now(&server->service->loop);
    if (roster->has_started && waited_ms >= PROBE_INTERVAL_MS &&
        now_ms - server->probed_ms >= PROBE_INTERVAL_MS) {
        server->probed_ms = now_ms;
        roster_probe_awaited(roster);
    }
    struct bus_list missing = roster_list_missing(roster);
    struct bus_list blamed = missing.count > 0 ? missing : roster_list_awaited(roster);
    if (roster->has_started && missing.count > 0) {
        log_line("at %.10g s: agent down at %s, and a lockstep run cannot go on without it",
                 server->world->state->time_s, bus_list_text(&missing));
        stop(server, EXIT_FAILED);
    } else if (waited_ms >= server->options->wait_s * MS_PER_S) {
        give_up_waiting(server, bus_list_text(&blamed));
    } else if (waited_ms >= NAG_AFTER_MS) {
        service_warn(server->service, "waiting for the agents of %s", bus_list_text(&blamed));
    }
}

/* Runs before the start, and throughout lockstep. */
static void on_watch(uv_timer_t *timer)
{
    struct server *server = timer->data;
    if (!server->roster.has_started) {
        roster_send_standby(&server->roster);
        service_note_health(server->service);
    }
    on_roster_readable(server);
    watcher_recheck(&server->roster_watcher);
    bool is_waiting = server->options->lockstep || !server->roster.has_started;
    if (is_waiting && !server->has_stopped)
        chase_agents(server, (double)(uv_now(timer->loop) - server->waiting_since_ms));
}

static bool admits(void *data, const char *domain, const char *key)
{
    const struct server *server = data;
    if (strcmp(domain, "agents") == 0)
        return roster_knows_key(&server->roster, key);
    return strcmp(key, server->service->keys->operator_key) == 0;
}

/* Takes all three ports or none. */
static bool listen_from(struct server *server, int base_port, struct error *error)
{
    const struct {
        void *socket;
        const char *domain;
    } listeners[] = {
        [AGENT_PORT_OFFSET] = {server->roster.socket, "agents"},
        [TELEMETRY_PORT_OFFSET] = {server->telemetry, "telemetry"},
        [COMMAND_PORT_OFFSET] = {server->commands.socket, "commands"},
    };
    struct in_addr host = server->options->host;
    for (int i = 0; i < (int)COUNT_OF(listeners); i++) {
        int port = base_port + i;
        if (socket_listen(listeners[i].socket, host, &port, server->service->keys,
                          listeners[i].domain, error))
            continue;
        while (i-- > 0)
            zmq_unbind(listeners[i].socket, endpoint_of(host, base_port + i).text);
        return false;
    }
    return true;
}

static bool listen_somewhere(struct server *server, struct error *error)
{
    int asked_port = server->options->port;
    for (int attempt = 0; attempt < (asked_port ? 1 : PORT_ATTEMPTS); attempt++) {
        int port = asked_port ? asked_port : DEFAULT_PORT + attempt * PORT_STRIDE;
        if (listen_from(server, port, error)) {
            service_inform(server->service,
                           "agents on %s, telemetry on port %d, commands on port %d",
                           endpoint_of(server->options->host, port).text,
                           port + TELEMETRY_PORT_OFFSET, port + COMMAND_PORT_OFFSET);
            feed_ready(&server->feed, &server->service->loop, port);
            return true;
        }
    }
    return false;
}

/* Whoever asked for this needs the port, so even a supervised gridsim says where it is. */
static bool serve_sunspec(struct server *server, struct error *error)
{
    int port = server->options->remote.sunspec_port;
    if (port < 0)
        return true;
    if (!sunspec_server_open(&server->sunspec, &server->service->loop, server->world, &port, error))
        return fail_in(error, "--sunspec");
    log_line("SunSpec devices on " LOOPBACK ":%d, with Modbus ids 1 to %zu", port,
             server->sunspec.device_count);
    return true;
}

static struct ending ending_of(struct server *server)
{
    struct roster *roster = &server->roster;
    struct ending ending = trace_ending(server->world);
    remote_warn(server->remote, server->world->grid, &ending.warnings);
    sunspec_server_warn(&server->sunspec, &ending.warnings);
    if (server->options->lockstep)
        return ending;
    ending.timing = (struct timing){
        .is_real_time = true,
        .overruns = (int64_t)server->pacer.overruns,
        .max_lateness_ms = server->pacer.worst_ms,
        .late_share = (double)roster->late_setpoints / at_least((double)roster->due_setpoints, 1),
        .lost_lines = server->feed.lost_lines,
    };
    attendance_finish(&roster->attendance, &ending.warnings);
    strain_finish(&server->strain, &ending.warnings);
    if (ending.timing.lost_lines > 0)
        warnings_add(&ending.warnings,
                     "%lld frames were lost, because the output was read too slowly.",
                     (long long)ending.timing.lost_lines);
    return ending;
}

static void finish(struct server *server)
{
    if (server->is_tick_open)
        feed_sample(&server->feed, server->world); /* a signal came before this tick was closed */
    struct ending ending = ending_of(server);
    for (size_t i = 0; i < ending.warnings.count; i++)
        service_inform(server->service, "warning: %s", ending.warnings.sentences[i].text);
    feed_end(&server->feed, server->world, &ending);
}

static int serve(struct server *server)
{
    struct service *service = server->service;
    const struct server_options *options = server->options;
    struct error error;
    if (!roster_open(&server->roster, service, server->world, options->speed, options->lockstep,
                     &error))
        return log_error(&error, EXIT_BAD_INPUT);
    if (service->keys)
        gatekeeper_start(&service->gatekeeper, &service->loop, service_context(service), admits,
                         server);
    command_server_open(&server->commands, service, &server->roster);
    server->telemetry = socket_open(service_context(service), ZMQ_PUB, TELEMETRY_QUEUE_LENGTH,
                                    LONGEST_SUBSCRIPTION);
    socket_set(server->telemetry, ZMQ_LINGER, FAREWELL_MS);
    if (!serve_sunspec(server, &error) || !listen_somewhere(server, &error))
        return log_error(&error, EXIT_FAILED);

    uv_update_time(&service->loop);
    server->waiting_since_ms = uv_now(&service->loop);
    watcher_start(&server->roster_watcher, &service->loop, server->roster.socket,
                  on_roster_readable, server);
    uv_timer_init(&service->loop, &server->watch);
    server->watch.data = server;
    uv_timer_start(&server->watch, on_watch, WATCH_INTERVAL_MS, WATCH_INTERVAL_MS);
    uv_run(&service->loop, UV_RUN_DEFAULT);

    roster_send_end(&server->roster);
    if (server->roster.has_started && (server->status == EXIT_RAN || server->world->has_failed))
        finish(server);
    return server->status;
}

int server_run(struct service *service, struct world *world, struct remote *remote,
               const struct server_options *options)
{
    struct server server = {
        .service = service,
        .options = options,
        .world = world,
        .remote = remote,
        .feed = {.descriptor = options->feed_descriptor, .may_block = options->lockstep},
    };
    int status = serve(&server);
    service_close_loop(service);
    socket_close(server.telemetry);
    command_server_close(&server.commands);
    roster_close(&server.roster);
    sunspec_server_release(&server.sunspec);
    pacer_release(&server.pacer);
    feed_release(&server.feed);
    buffer_release(&server.frame);
    return status;
}
