/* ofcnet watch */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>
#include <uv.h>

#include "cli/command.h"
#include "cli/live/client.h"
#include "cli/live/screen.h"
#include "common/json/parse.h"

#define ENTER_SCREEN "\033[?1049h\033[?25l"
#define LEAVE_SCREEN "\033[?25h\033[?1049l"
#define REDRAW_INTERVAL_NS 90000000U

enum {
    SILENCE_MS = 2000,
    DEFAULT_COLUMNS = 80,
    DEFAULT_ROWS = 24
};

static const struct usage usage = {
    .command = "ofcnet watch",
    .operands = "",
    .about = "Shows a running grid in the terminal. Into a pipe, or with --json, it writes the\n"
             "telemetry as JSON Lines. It follows gridsim through restarts until you stop it.\n",
    .examples = "  ofcnet watch\n"
                "  ofcnet watch | jq -c '[.time_s, .frequency_hz, .lines[\"3-18\"].flow_mw]'\n"
                "  ofcnet watch --count 1 | jq .units.IBR1\n",
};

struct watch {
    const struct client *client;
    bool as_json;
    int frames_left; /* negative for no end */
    double patience_s;
    uint64_t heard_ns;
    bool has_heard;
    bool has_complained;

    struct scenario *scenario; /* for the terminal view */
    struct live_status status;
    struct screen screen;
    double run;
    uint64_t next_draw_ns;
};

static volatile sig_atomic_t is_interrupted;

static void on_signal(int number)
{
    (void)number;
    is_interrupted = true;
}

static void forget_run(struct watch *watch)
{
    live_status_release(&watch->status);
    scenario_destroy(watch->scenario);
    watch->scenario = NULL;
}

/* A new run may have a new grid. */
static bool follow_run(struct watch *watch, const cJSON *frame)
{
    struct error error;
    double run = given_or(json_member_number(frame, "run"), 0);
    if (watch->scenario && run == watch->run)
        return true;
    forget_run(watch);
    watch->run = run;
    watch->scenario = client_fetch_scenario(watch->client, &error);
    if (watch->scenario)
        live_status_init(&watch->status, watch->scenario);
    return watch->scenario != NULL;
}

static void draw(struct watch *watch, const struct packet *packet)
{
    struct error error;
    cJSON *frame = json_parse(packet->bytes, packet->length, &error);
    screen_note(&watch->screen, frame);
    bool is_last = json_member(frame, "failure") != NULL;
    if ((is_last || uv_hrtime() >= watch->next_draw_ns) && follow_run(watch, frame)) {
        struct winsize window = {0};
        ioctl(STDOUT_FILENO, TIOCGWINSZ, &window);
        if (live_status_update(&watch->status, (struct slice){packet->bytes, packet->length})) {
            screen_draw(&watch->screen, &watch->status, frame,
                        window.ws_col ? window.ws_col : DEFAULT_COLUMNS,
                        window.ws_row ? window.ws_row : DEFAULT_ROWS);
            fputs(watch->screen.text.bytes, stdout);
        } else {
            forget_run(watch);
        }
        watch->next_draw_ns = uv_hrtime() + REDRAW_INTERVAL_NS;
    }
    cJSON_Delete(frame);
}

/* Frames may simply be far apart. */
static bool is_gridsim_there(const struct watch *watch)
{
    struct error error;
    cJSON *reply = client_ask(watch->client, "{\"get\": \"status\"}", &error);
    bool has_answered = reply != NULL;
    cJSON_Delete(reply);
    return has_answered;
}

static bool has_run_out(const struct watch *watch)
{
    return (double)(uv_hrtime() - watch->heard_ns) >= watch->patience_s * NS_PER_S;
}

static bool is_done(const struct watch *watch)
{
    return watch->frames_left == 0 || is_interrupted;
}

static void show(struct watch *watch, const struct packet *packet)
{
    if (watch->as_json)
        printf("%.*s\n", (int)packet->length, packet->bytes);
    else
        draw(watch, packet);
    if (watch->frames_left > 0)
        watch->frames_left--;
    if (fflush(stdout) != 0)
        watch->frames_left = 0;
    watch->heard_ns = uv_hrtime();
    watch->has_heard = true;
    watch->has_complained = false;
}

/* Shows frames until gridsim has gone. */
static void show_frames(struct watch *watch, void *socket)
{
    zmq_pollitem_t item = {.socket = socket, .events = ZMQ_POLLIN};
    while (!is_done(watch)) {
        struct packet packet;
        if (zmq_poll(&item, 1, SILENCE_MS) > 0 && socket_receive(socket, &packet)) {
            show(watch, &packet);
            packet_release(&packet);
        } else if (is_done(watch) || has_run_out(watch) || !is_gridsim_there(watch)) {
            return;
        }
    }
}

static void report_silence(const struct watch *watch, const struct error *error)
{
    if (watch->as_json)
        log_line("%s", error->text);
    else
        printf("\033[H\033[7m%s\033[0m\033[K\n", error->text);
}

/* After a silence it connects anew, which also finds a gridsim that has moved. */
static int keep_watching(struct watch *watch, struct error *error)
{
    const struct address *address = &watch->client->address;
    watch->heard_ns = uv_hrtime();
    for (;;) {
        void *socket = client_connect(watch->client, TELEMETRY_PORT_OFFSET, error);
        if (socket) {
            show_frames(watch, socket);
            socket_close(socket);
            error_set(error, "no telemetry from %s:%d%s", address->host, address->port,
                      watch->client->keys || watch->has_heard
                          ? ""
                          : " (is gridsim running, and without keys?)");
        } else {
            uv_sleep(SILENCE_MS);
        }
        if (is_done(watch))
            return EXIT_RAN;
        if (has_run_out(watch))
            return EXIT_FAILED;
        if (!watch->has_complained)
            report_silence(watch, error);
        watch->has_complained = true;
    }
}

static int run(int argc, char **argv)
{
    struct word_list operands;
    struct client_options where = {0};
    struct client client;
    struct watch watch = {.client = &client, .frames_left = -1, .patience_s = INFINITY};
    const struct option_spec options[] = {
        CLIENT_OPTIONS(&where),
        {"json", NULL, "write JSON Lines, even to a terminal", .flag = &watch.as_json},
        {"count", "N", "stop after N frames", .integer = &watch.frames_left, .min = 1,
         .max = INT32_MAX},
        {"timeout", "SECONDS", "fail after this long without a frame", .number = &watch.patience_s,
         .max = 1e9},
        {0},
    };
    int status = EXIT_RAN;
    struct error error;
    if (!options_parse(&usage, options, argc, argv, &operands, &status))
        return status;
    if (!client_open(&client, &where, &error))
        return log_error(&error, EXIT_BAD_INPUT);

    struct sigaction action = {.sa_handler = on_signal};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    watch.as_json |= !isatty(STDOUT_FILENO);
    watch.screen.has_colour = !getenv("NO_COLOR");
    fputs(watch.as_json ? "" : ENTER_SCREEN, stdout);
    status = keep_watching(&watch, &error);
    fputs(watch.as_json ? "" : LEAVE_SCREEN, stdout);
    fflush(stdout);

    forget_run(&watch);
    buffer_release(&watch.screen.text);
    client_close(&client);
    return status == EXIT_RAN ? status : log_error(&error, EXIT_FAILED);
}

const struct command watch_command = {"watch", "show a running grid, or stream its telemetry", run};
