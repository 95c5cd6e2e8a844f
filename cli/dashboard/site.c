#include "cli/dashboard/site.h"

#include <string.h>

#include "cli/dashboard/assets.h"
#include "cli/dashboard/metrics.h"

#define BEARER "Bearer "

static bool require_gridsim(const struct site *site, struct exchange *exchange)
{
    if (!site->display.is_current)
        exchange_refuse(exchange, MHD_HTTP_SERVICE_UNAVAILABLE, "%s", site->display.trouble.text);
    return site->display.is_current;
}

static void serve_recorded_state(struct recording *recording, struct exchange *exchange)
{
    const char *asked = exchange_parameter(exchange, "time_s");
    double time_s = INFINITY;
    struct buffer text = {0};
    struct error error;
    if (asked && !parse_number(asked, &time_s))
        exchange_refuse(exchange, MHD_HTTP_BAD_REQUEST, "time_s must be a number");
    else if (recording_frame_at(recording, time_s, &text, &error))
        exchange_answer_text(exchange, MHD_HTTP_OK, JSON_TYPE, &text);
    else
        exchange_refuse(exchange, MHD_HTTP_CONFLICT, "%s", error.text);
}

static void serve_state(struct site *site, struct exchange *exchange)
{
    struct buffer text = {0};
    if (site->display.recording) {
        serve_recorded_state(site->display.recording, exchange);
    } else if (exchange_parameter(exchange, "time_s")) {
        exchange_refuse(exchange, MHD_HTTP_BAD_REQUEST, "time_s goes only with a recording");
    } else if (require_gridsim(site, exchange)) {
        buffer_append(&text, site->display.frame.bytes, site->display.frame.length);
        exchange_answer_text(exchange, MHD_HTTP_OK, JSON_TYPE, &text);
    }
}

static void serve_scenario(struct site *site, struct exchange *exchange)
{
    struct buffer text = {0};
    if (!require_gridsim(site, exchange))
        return;
    json_append_tree(&text, site->display.view->scenario->document);
    exchange_answer_text(exchange, MHD_HTTP_OK, JSON_TYPE, &text);
}

static void serve_stream(struct site *site, struct exchange *exchange)
{
    streams_open(&site->streams, exchange);
}

/* A gridsim that was there a moment ago may only be between frames, so it is worth asking. */
static void serve_command(struct site *site, struct exchange *exchange)
{
    if (site->display.recording)
        exchange_refuse(exchange, MHD_HTTP_CONFLICT, "a recording takes no commands");
    else if (site->display.view || require_gridsim(site, exchange))
        relay_command(&site->relay, exchange);
}

static void serve_metrics(struct site *site, struct exchange *exchange)
{
    struct buffer text = {0};
    metrics_write(&site->streams, &text);
    exchange_answer_text(exchange, MHD_HTTP_OK, METRICS_TYPE, &text);
}

static const struct route {
    const char *method;
    const char *path;
    void (*serve)(struct site *site, struct exchange *exchange);
} routes[] = {
    {MHD_HTTP_METHOD_GET, "/api/state", serve_state},
    {MHD_HTTP_METHOD_GET, "/api/scenario", serve_scenario},
    {MHD_HTTP_METHOD_GET, "/api/stream", serve_stream},
    {MHD_HTTP_METHOD_POST, "/api/command", serve_command},
    {MHD_HTTP_METHOD_GET, "/metrics", serve_metrics},
};

static bool require_method(struct exchange *exchange, const char *method)
{
    bool is_head = strcmp(exchange->method, MHD_HTTP_METHOD_HEAD) == 0;
    if (strcmp(is_head ? MHD_HTTP_METHOD_GET : exchange->method, method) == 0)
        return true;
    exchange_refuse(exchange, MHD_HTTP_METHOD_NOT_ALLOWED, "%s takes %s", exchange->path, method);
    exchange_add_header(exchange, MHD_HTTP_HEADER_ALLOW, method);
    return false;
}

/* A browser's EventSource can set no header, so the token may be a parameter instead. */
static bool require_token(const struct site *site, struct exchange *exchange)
{
    const char *header = exchange_header(exchange, MHD_HTTP_HEADER_AUTHORIZATION);
    bool is_bearer = header && strncasecmp(header, BEARER, strlen(BEARER)) == 0;
    if (guard_admits_token(&site->guard, is_bearer ? header + strlen(BEARER)
                                                   : exchange_parameter(exchange, "token")))
        return true;
    exchange_refuse(exchange, MHD_HTTP_UNAUTHORIZED,
                    "send the dashboard's token, as \"Authorization: Bearer TOKEN\"");
    exchange_add_header(exchange, MHD_HTTP_HEADER_WWW_AUTHENTICATE, "Bearer");
    return false;
}

static bool require_own_origin(const struct site *site, struct exchange *exchange)
{
    const char *host = exchange_header(exchange, MHD_HTTP_HEADER_HOST);
    if (!guard_knows_host(&site->guard, host))
        exchange_refuse(
            exchange, MHD_HTTP_FORBIDDEN,
            "unexpected Host; if the name is yours, start the dashboard with --allow-host NAME");
    else if (!origin_is_own(exchange_header(exchange, MHD_HTTP_HEADER_ORIGIN), host))
        exchange_refuse(exchange, MHD_HTTP_FORBIDDEN, "requests from another origin are refused");
    else
        return true;
    return false;
}

static const char *type_of(const char *name)
{
    static const char *const types[][2] = {
        {".html", "text/html; charset=utf-8"},
        {".css", "text/css; charset=utf-8"},
        {".js", "text/javascript; charset=utf-8"},
        {".svg", "image/svg+xml"},
    };
    const char *extension = strrchr(name, '.');
    for (size_t i = 0; extension && i < COUNT_OF(types); i++)
        if (strcmp(extension, types[i][0]) == 0)
            return types[i][1];
    return "text/plain; charset=utf-8";
}

/* The page's files hold nothing of the run, and need no token: the page asks for it. */
static void serve_asset(struct exchange *exchange)
{
    const char *path = strcmp(exchange->path, "/") == 0 ? "/index.html" : exchange->path;
    const struct asset *asset = assets;
    while (asset->name && (path[0] != '/' || strcmp(asset->name, path + 1) != 0))
        asset++;
    if (!asset->name)
        exchange_refuse(
            exchange, MHD_HTTP_NOT_FOUND,
            "no such path; try /api/state, /api/scenario, /api/stream, /api/command or /metrics");
    else if (require_method(exchange, MHD_HTTP_METHOD_GET))
        exchange_answer(exchange, MHD_HTTP_OK, type_of(asset->name),
                        MHD_create_response_from_buffer(asset->length, (void *)asset->bytes,
                                                        MHD_RESPMEM_PERSISTENT));
}

void site_handle(void *data, struct exchange *exchange)
{
    struct site *site = data;
    if (!require_own_origin(site, exchange))
        return;
    for (const struct route *route = routes; route < routes + COUNT_OF(routes); route++) {
        if (strcmp(route->path, exchange->path) != 0)
            continue;
        if (require_token(site, exchange) && require_method(exchange, route->method))
            route->serve(site, exchange);
        return;
    }
    serve_asset(exchange);
}
