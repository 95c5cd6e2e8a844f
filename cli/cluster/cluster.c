#include "cli/cluster/cluster.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "cli/cluster/child.h"
#include "common/base/log.h"
#include "common/json/parse.h"
#include "common/net/address.h"
#include "common/net/service.h"

enum {
    FEED_DESCRIPTOR = 3,
    SCENARIO_DESCRIPTOR = 4,
    READ_SIZE = 64 << 10,
    MOST_CRASHES = 20,
    GRACE_MS = 3000,
    LAST_RESORT_S = 8,
};

struct cluster {
    struct arena arena;
    const struct cluster_options *options;
    struct cluster_listener listener;
    const char *law_path; /* NULL for a built-in law */
    uv_loop_t loop;
    struct child gridsim;
    struct child dashboard;
    struct child *agents;
    uv_pipe_t feed;
    struct buffer unread;
    char *chunk;
    uv_timer_t grace;
    bool is_ending;
    int status;
};

/*
 * Not libuv's signal handles: a launcher that is stuck writing to a stalled reader never gets back
 * to its loop. This asks gridsim to end the run in good order, and sets an alarm in case it cannot.
 */
static volatile sig_atomic_t gridsim_pid;
static volatile sig_atomic_t caught_signal;

static void on_signal(int number)
{
    bool is_insistent = caught_signal && number != SIGHUP; /* a closing terminal may send two */
    if (gridsim_pid > 0)
        kill(gridsim_pid, is_insistent ? SIGKILL : SIGTERM);
    if (!caught_signal)
        alarm(LAST_RESORT_S);
    caught_signal = number;
}

static void catch_signals(void)
{
    struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    if (!hang_up_is_ignored())
        sigaction(SIGHUP, &action, NULL);
    signal(SIGPIPE, SIG_IGN);
}

static void signal_all(struct cluster *cluster, int number)
{
    child_signal(&cluster->gridsim, number);
    child_signal(&cluster->dashboard, number);
    for (size_t i = 0; i < cluster->options->placement.process_count; i++)
        child_signal(&cluster->agents[i], number);
}

static void on_grace_over(uv_timer_t *timer)
{
    signal_all(timer->data, SIGKILL);
}

/* The loop ends by itself once the last child has been reaped. */
static void end_all(struct cluster *cluster, int status)
{
    if (cluster->is_ending)
        return;
    cluster->is_ending = true;
    cluster->status = status;
    signal_all(cluster, SIGTERM);
    uv_timer_start(&cluster->grace, on_grace_over, GRACE_MS, 0);
}

static void start_or_fail(struct cluster *cluster, struct child *child)
{
    struct error error;
    if (!cluster->is_ending && !child_start(child, &cluster->loop, NULL, 0, &error))
        end_all(cluster, log_error(&error, EXIT_FAILED));
}

static void on_agent_exit(struct child *child)
{
    struct cluster *cluster = child->data;
    if (cluster->is_ending)
        return;
    const char *buses = cluster->options->placement.processes[child - cluster->agents].list;
    const char *cause = child->exit_signal ? strsignal(child->exit_signal) : "it exited";
    /* People kill agents to see what happens, as often as they like. */
    child->crashes +=
        child->exit_signal && child->exit_signal != SIGKILL && child->exit_signal != SIGTERM;
    bool is_hopeless = child->exit_status != EXIT_RAN || cluster->options->lockstep ||
                       child->crashes > MOST_CRASHES;
    log_line("the agent of bus %.60s has gone (%s); %s", buses, cause,
             is_hopeless ? "giving up" : "restarting it");
    if (is_hopeless)
        end_all(cluster, child->exit_status == EXIT_BAD_INPUT ? EXIT_BAD_INPUT : EXIT_FAILED);
    else
        start_or_fail(cluster, child);
}

static void on_dashboard_exit(struct child *child)
{
    struct cluster *cluster = child->data;
    if (!cluster->is_ending && child->exit_status != EXIT_RAN)
        end_all(cluster, EXIT_FAILED);
}

static void on_gridsim_exit(struct child *child)
{
    struct cluster *cluster = child->data;
    gridsim_pid = 0;
    if (child->exit_signal && !cluster->is_ending && !caught_signal)
        log_line("gridsim has gone (%s)", strsignal(child->exit_signal));

    /* A run that diverges also exits with 1. The feed tells them apart: only a run has an end. */
    end_all(cluster, child->exit_status == EXIT_BAD_INPUT ? EXIT_BAD_INPUT : EXIT_RAN);
}

static void prepare(struct cluster *cluster, struct child *child, const char *program,
                    void (*on_exit)(struct child *))
{
    child->program = program;
    child->on_exit = on_exit;
    child->data = cluster;
}

static void point_at_gridsim(struct cluster *cluster, struct child *child, int port)
{
    child_add_argument(child, &cluster->arena, "--gridsim=" LOOPBACK ":%d", port);
    if (cluster->options->keys_path)
        child_add_argument(child, &cluster->arena, "--keys=%s", cluster->options->keys_path);
}

static void start_clients(struct cluster *cluster, int port)
{
    const struct cluster_options *options = cluster->options;
    size_t count = options->placement.process_count;
    if (!options->quiet || (options->port == 0 && port != DEFAULT_PORT))
        fprintf(stderr, "Starting gridsim and %zu bus-agent process%s on " LOOPBACK ":%d\n", count,
                count == 1 ? "" : "es", port);
    if (options->external)
        log_line("waiting for your agents of bus %s; gridsim is at " LOOPBACK ":%d",
                 options->external, port);

    for (size_t i = 0; i < count; i++) {
        struct child *agent = &cluster->agents[i];
        prepare(cluster, agent, "bus-agent", on_agent_exit);
        const struct word_list *buses = options->placement.processes[i].pieces;
        for (size_t piece = 0; piece < buses->count; piece++)
            child_add_argument(agent, &cluster->arena, "--bus=%s", buses->words[piece]);
        if (cluster->law_path)
            child_add_argument(agent, &cluster->arena, "--law=%s", cluster->law_path);
        point_at_gridsim(cluster, agent, port);
        start_or_fail(cluster, agent);
    }
    if (options->dashboard) {
        prepare(cluster, &cluster->dashboard, "ofcnet", on_dashboard_exit);
        child_add_argument(&cluster->dashboard, &cluster->arena, "dashboard");
        child_add_argument(&cluster->dashboard, &cluster->arena, "--port=%d",
                           options->dashboard_port);
        point_at_gridsim(cluster, &cluster->dashboard, port);
        start_or_fail(cluster, &cluster->dashboard);
    }
}

static void take_line(struct cluster *cluster, char *line, size_t length)
{
    char *space = memchr(line, ' ', length);
    if (!space)
        return;
    *space = '\0';
    const char *json = space + 1;
    length -= (size_t)(json - line);

    if (!cluster->listener.on_line(cluster->listener.data, line, json, length)) {
        end_all(cluster, EXIT_RAN);
    } else if (strcmp(line, "ready") == 0) {
        struct error error;
        cJSON *ready = json_parse(json, length, &error);
        start_clients(cluster, (int)given_or(json_member_number(ready, "port"), 0));
        cJSON_Delete(ready);
    }
}

static void on_allocate(uv_handle_t *handle, size_t size, uv_buf_t *chunk)
{
    (void)size;
    *chunk = uv_buf_init(((struct cluster *)handle->data)->chunk, READ_SIZE);
}

static void on_feed(uv_stream_t *stream, ssize_t length, const uv_buf_t *chunk)
{
    struct cluster *cluster = stream->data;
    struct buffer *unread = &cluster->unread;
    if (length < 0) {
        uv_close((uv_handle_t *)stream, NULL);
        return;
    }
    size_t start = 0;
    size_t searched = unread->length;
    buffer_append(unread, chunk->base, (size_t)length);
    for (const char *end; (end = memchr(unread->bytes + searched, '\n', unread->length - searched));
         start = searched) {
        searched = (size_t)(end - unread->bytes) + 1;
        take_line(cluster, unread->bytes + start, searched - start);
    }
    buffer_drop_front(unread, start);
}

/* gridsim gets the very scenario that we have checked, as a sealed file in memory. */
static int stash_scenario(const struct scenario *scenario)
{
    struct buffer text = {0};
    json_append_tree(&text, scenario->document);
    int file = memfd_create("scenario", MFD_CLOEXEC | MFD_ALLOW_SEALING);
    if (file >= 0 && (write(file, text.bytes, text.length) != (ssize_t)text.length ||
                      fcntl(file, F_ADD_SEALS, F_SEAL_GROW) != 0)) {
        close(file);
        file = -1;
    }
    buffer_release(&text);
    return file;
}

static void add_gridsim_arguments(struct cluster *cluster)
{
    const struct cluster_options *options = cluster->options;
    struct child *gridsim = &cluster->gridsim;
    struct arena *arena = &cluster->arena;
    child_add_argument(gridsim, arena, "/proc/self/fd/%d", SCENARIO_DESCRIPTOR);
    child_add_argument(gridsim, arena, "--feed=%d", FEED_DESCRIPTOR);
    child_add_argument(gridsim, arena, "--port=%d", options->port);
    child_add_argument(gridsim, arena, "--speed=%.15g", options->speed);
    child_add_argument(gridsim, arena, "--wait=%.15g", options->wait_s);
    if (options->lockstep)
        child_add_argument(gridsim, arena, "--lockstep");
    if (options->forever)
        child_add_argument(gridsim, arena, "--forever");
    if (options->keys_path)
        child_add_argument(gridsim, arena, "--keys=%s", options->keys_path);
    if (options->remote.plant_address)
        child_add_argument(gridsim, arena, "--plant=%s", options->remote.plant_address);
    if (options->remote.devices_path)
        child_add_argument(gridsim, arena, "--devices=%s", options->remote.devices_path);
    if (options->remote.may_write)
        child_add_argument(gridsim, arena, "--allow-writes");
    if (options->remote.sunspec_port >= 0)
        child_add_argument(gridsim, arena, "--sunspec=%d", options->remote.sunspec_port);
}

static bool start_gridsim(struct cluster *cluster, const struct scenario *scenario,
                          struct error *error)
{
    int file = stash_scenario(scenario);
    if (file < 0)
        return fail(error, "cannot hand the scenario to gridsim: %s", strerror(errno));

    uv_pipe_init(&cluster->loop, &cluster->feed, 0);
    cluster->feed.data = cluster;
    const uv_stdio_container_t descriptors[] = {
        {UV_CREATE_PIPE | UV_WRITABLE_PIPE, {.stream = (uv_stream_t *)&cluster->feed}},
        {UV_INHERIT_FD, {.fd = file}},
    };
    prepare(cluster, &cluster->gridsim, "gridsim", on_gridsim_exit);
    add_gridsim_arguments(cluster);
    bool has_started =
        child_start(&cluster->gridsim, &cluster->loop, descriptors, COUNT_OF(descriptors), error);
    close(file);
    if (!has_started)
        return false;
    gridsim_pid = cluster->gridsim.process.pid;
    catch_signals();
    uv_read_start((uv_stream_t *)&cluster->feed, on_allocate, on_feed);
    return true;
}

struct cluster_result cluster_run(const struct scenario *scenario,
                                  const struct cluster_options *options,
                                  struct cluster_listener listener)
{
    struct cluster cluster = {
        .options = options, .listener = listener, .law_path = scenario->control.law_path};
    cluster.agents = ARENA_NEW(&cluster.arena, struct child, options->placement.process_count);
    cluster.chunk = ARENA_NEW(&cluster.arena, char, READ_SIZE);
    uv_loop_init(&cluster.loop);
    uv_timer_init(&cluster.loop, &cluster.grace);
    uv_unref((uv_handle_t *)&cluster.grace);
    cluster.grace.data = &cluster;

    struct error error;
    if (start_gridsim(&cluster, scenario, &error))
        uv_run(&cluster.loop, UV_RUN_DEFAULT);
    else
        cluster.status = log_error(&error, EXIT_FAILED);

    loop_close(&cluster.loop);
    buffer_release(&cluster.unread);
    arena_release(&cluster.arena);
    return (struct cluster_result){cluster.status, caught_signal};
}
