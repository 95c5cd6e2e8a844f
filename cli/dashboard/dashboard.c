/* ofcnet dashboard */
#include <arpa/inet.h>
#include <string.h>
#include <unistd.h>

#include "cli/command.h"
#include "cli/dashboard/live.h"
#include "cli/dashboard/site.h"
#include "cli/record/input.h"
#include "common/net/service.h"

enum {
    BEAT_MS = 1000,
    OWN_HOST_NAMES = 3 /* from --listen, --url and the machine */
};

static const struct usage usage = {
    .command = "ofcnet dashboard",
    .operands = "[RECORDING]",
    .max_operands = 1,
    .about = "Serves a page on which to watch and steer a running grid, or to replay a recording.\n"
             "Scripts have /api/state, /api/scenario, /api/stream, /api/command and /metrics.\n",
    .examples = "  ofcnet dashboard\n"
                "  ofcnet dashboard run.jsonl\n"
                "  ofcnet dashboard --gridsim lab-server --keys keys --listen 0.0.0.0\n"
                "  curl -d 'step 2MW at bus 4' http://127.0.0.1:8080/api/command\n",
};

struct dashboard {
    /* From the command line. */
    struct client_options where;
    struct service_options service_options;
    const char *listen;
    const char *token;
    const char *url;
    int port;

    struct arena arena;
    struct in_addr host;
    struct service service;
    struct http http;
    struct site site;
    struct live live;
    uv_timer_t beat;
};

static bool set_guard(struct dashboard *dashboard, struct error *error)
{
    struct guard *guard = &dashboard->site.guard;
    struct word_list *hosts = &guard->hosts;
    if (!address_resolve(dashboard->listen, &dashboard->host, error))
        return fail_in(error, "--listen");
    if (hosts->count > WORD_LIST_CAPACITY - OWN_HOST_NAMES)
        return fail(error, "--allow-host: at most %d names", WORD_LIST_CAPACITY - OWN_HOST_NAMES);
    guard->is_exposed = !is_loopback(dashboard->host);
    hosts->words[hosts->count++] = dashboard->listen;

    char *machine = ARENA_NEW(&dashboard->arena, char, HOST_SIZE);
    if (guard->is_exposed && gethostname(machine, HOST_SIZE - 1) == 0)
        hosts->words[hosts->count++] = machine;
    if (dashboard->url) {
        const char *name = url_after_scheme(dashboard->url);
        if (!name)
            return fail(error, "--url: an address starts with http:// or https://");
        hosts->words[hosts->count++] =
            arena_printf(&dashboard->arena, "%.*s", (int)strcspn(name, ":/"), name);
    }
    return guard_choose_token(guard, dashboard->token, &dashboard->arena, error);
}

/* The token goes in the fragment, which a browser keeps out of requests and their logs. */
static void announce(struct dashboard *dashboard)
{
    const char *token = dashboard->site.guard.token;
    const char *url = dashboard->url;
    if (!url)
        url =
            arena_printf(&dashboard->arena, "http://%s:%d",
                         dashboard->host.s_addr == htonl(INADDR_ANY) ? LOOPBACK : dashboard->listen,
                         dashboard->port);
    log_line("open %s%s%s%s", url, url[strlen(url) - 1] == '/' ? "" : "/", token ? "#token=" : "",
             token ? token : "");
}

static void on_beat(uv_timer_t *timer)
{
    struct dashboard *dashboard = timer->data;
    streams_beat(&dashboard->site.streams);
    service_note_health(&dashboard->service);
}

/* `client` is NULL for a recording. */
static int serve(struct dashboard *dashboard, const struct client *client)
{
    struct site *site = &dashboard->site;
    uv_loop_t *loop = &dashboard->service.loop;
    struct error error;
    if (!service_open(&dashboard->service, &dashboard->service_options, NULL, &error))
        return log_error(&error, EXIT_FAILED);
    site->streams = (struct streams){&dashboard->http, &site->display};
    site->relay = (struct relay){client, loop};
    dashboard->http = (struct http){site_handle, site};
    dashboard->live = (struct live){client, &site->display, &site->streams};

    bool has_started =
        http_start(&dashboard->http, loop, dashboard->host, &dashboard->port, &error);
    if (has_started) {
        if (client)
            live_start(&dashboard->live, loop);
        uv_timer_init(loop, &dashboard->beat);
        dashboard->beat.data = dashboard;
        uv_timer_start(&dashboard->beat, on_beat, 0, BEAT_MS);
        announce(dashboard);
        uv_run(loop, UV_RUN_DEFAULT);
    }
    service_close_loop(&dashboard->service);
    streams_wake(&site->streams);
    http_stop(&dashboard->http);
    live_release(&dashboard->live);
    service_close(&dashboard->service);
    return has_started ? EXIT_RAN : log_error(&error, EXIT_FAILED);
}

static int serve_live(struct dashboard *dashboard)
{
    struct client client;
    struct error error;
    if (!client_open(&client, &dashboard->where, &error))
        return log_error(&error, EXIT_BAD_INPUT);
    int status = serve(dashboard, &client);
    client_close(&client);
    return status;
}

static int serve_recording(struct dashboard *dashboard, const char *path)
{
    if (dashboard->where.gridsim) {
        log_line("give a recording or --gridsim, not both");
        return EXIT_BAD_INPUT;
    }
    struct display *display = &dashboard->site.display;
    struct recording recording;
    struct error error;
    bool is_read = input_open(&recording, path, &error) &&
                   input_scan(&recording, (struct scan){.keeps_frames = true}, &error);
    if (is_read) {
        display->recording = &recording;
        display->is_current = true;
        display_show_run(display, recording.view);
    }
    int status = is_read ? serve(dashboard, NULL) : log_error(&error, EXIT_BAD_INPUT);
    display->recording = NULL;
    recording_close(&recording);
    return status;
}

static int run(int argc, char **argv)
{
    struct word_list operands;
    struct dashboard dashboard = {.listen = LOOPBACK};
    const struct option_spec options[] = {
        CLIENT_OPTIONS(&dashboard.where),
        {"port", "PORT", "the port to serve on (the first free from 8080)",
         .integer = &dashboard.port, .max = UINT16_MAX},
        {"listen", "HOST", "the address to serve on (127.0.0.1); others need a token",
         .text = &dashboard.listen},
        {"token", "TOKEN", "ask clients for this ($OFCNET_TOKEN; made up if one is needed)",
         .text = &dashboard.token},
        {"allow-host", "NAME", "answer to this host name too", .list = &dashboard.site.guard.hosts},
        {"url", "URL", "the address to print, behind a proxy or a published port",
         .text = &dashboard.url},
        {"health-file", "FILE", "touch FILE every second",
         .text = &dashboard.service_options.health_path},
        {"parent", "PID", "die with this parent process",
         .integer = &dashboard.service_options.parent, .min = 1, .max = INT32_MAX},
        {0},
    };
    int status = EXIT_RAN;
    struct error error;
    if (!options_parse(&usage, options, argc, argv, &operands, &status))
        return status;

    if (!set_guard(&dashboard, &error))
        status = log_error(&error, EXIT_BAD_INPUT);
    else if (operands.count > 0)
        status = serve_recording(&dashboard, operands.words[0]);
    else
        status = serve_live(&dashboard);
    display_release(&dashboard.site.display);
    arena_release(&dashboard.arena);
    return status;
}

const struct command dashboard_command = {
    "dashboard", "watch and steer a grid in a browser, or replay a run", run};
