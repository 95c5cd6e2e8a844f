#include "cli/dashboard/http.h"

#include <arpa/inet.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/base/text.h"

enum {
    PORT_ATTEMPTS = 100,
    IDLE_TIMEOUT_S = 20,
    CONNECTION_MEMORY = 64 << 10 /* half of it bounds a request's headers */
};

/* Of the one script within index.html. If that changes, a browser's console gives the new hash. */
#define INLINE_SCRIPT_HASH "sha256-KBIrwZz1Rkhtg+W54SAyn12MukfSjGFu62oNz8in2Y8="

static const char *const standing_headers[][2] = {
    {"Cache-Control", "no-store"},
    {"Content-Security-Policy", "default-src 'self'; script-src 'self' '" INLINE_SCRIPT_HASH "'; "
                                "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"},
    {"Cross-Origin-Resource-Policy", "same-origin"},
    {"Referrer-Policy", "same-origin"},
    {"X-Content-Type-Options", "nosniff"},
};

static void on_timer(uv_timer_t *timer);

static void run(struct http *http)
{
    MHD_UNSIGNED_LONG_LONG timeout_ms = 0;
    uv_timer_stop(&http->timer);
    MHD_run(http->daemon);
    if (!uv_is_active((uv_handle_t *)&http->timer) &&
        MHD_get_timeout(http->daemon, &timeout_ms) == MHD_YES)
        uv_timer_start(&http->timer, on_timer, timeout_ms > 0 ? timeout_ms : 1, 0);
}

static void on_timer(uv_timer_t *timer)
{
    run(timer->data);
}

static void on_readable(uv_poll_t *poll, int status, int events)
{
    (void)status;
    (void)events;
    run(poll->data);
}

void http_resume(struct http *http, struct MHD_Connection *connection)
{
    MHD_resume_connection(connection);
    uv_timer_start(&http->timer, on_timer, 1, 0);
}

const char *exchange_header(const struct exchange *exchange, const char *name)
{
    return MHD_lookup_connection_value(exchange->connection, MHD_HEADER_KIND, name);
}

const char *exchange_parameter(const struct exchange *exchange, const char *name)
{
    return MHD_lookup_connection_value(exchange->connection, MHD_GET_ARGUMENT_KIND, name);
}

void exchange_add_header(struct exchange *exchange, const char *name, const char *value)
{
    MHD_add_response_header(exchange->response, name, value);
}

void exchange_answer(struct exchange *exchange, unsigned status, const char *type,
                     struct MHD_Response *response)
{
    exchange->status = status;
    exchange->response = response;
    exchange_add_header(exchange, MHD_HTTP_HEADER_CONTENT_TYPE, type);
    for (size_t i = 0; i < COUNT_OF(standing_headers); i++)
        exchange_add_header(exchange, standing_headers[i][0], standing_headers[i][1]);
    if (exchange->is_deferred)
        http_resume(exchange->http, exchange->connection);
}

void exchange_answer_text(struct exchange *exchange, unsigned status, const char *type,
                          struct buffer *text)
{
    buffer_append_text(text, "\n");
    exchange_answer(
        exchange, status, type,
        MHD_create_response_from_buffer_with_free_callback(text->length, text->bytes, free));
    *text = (struct buffer){0};
}

void exchange_refuse(struct exchange *exchange, unsigned status, const char *format, ...)
{
    struct arena arena = {0};
    va_list arguments;
    va_start(arguments, format);
    char *reason = arena_vprintf(&arena, format, arguments);
    va_end(arguments);
    text_make_printable(reason);

    struct json_writer writer = {.out = &(struct buffer){0}};
    json_open_object(&writer, NULL);
    json_boolean(&writer, "ok", false);
    json_text(&writer, "error", reason);
    json_close_object(&writer);
    exchange_answer_text(exchange, status, JSON_TYPE, writer.out);
    arena_release(&arena);
}

static enum MHD_Result send_answer(struct exchange *exchange)
{
    return MHD_queue_response(exchange->connection, exchange->status, exchange->response);
}

static enum MHD_Result begin(struct exchange *exchange)
{
    const char *length = exchange_header(exchange, MHD_HTTP_HEADER_CONTENT_LENGTH);
    if (!length || strtod(length, NULL) <= HTTP_MAX_BODY_SIZE)
        return MHD_YES;
    exchange_refuse(exchange, MHD_HTTP_CONTENT_TOO_LARGE, "a request may be at most %d bytes",
                    HTTP_MAX_BODY_SIZE);
    return send_answer(exchange);
}

/* Called for the headers, for each piece of the body, at its end, and after a deferral. */
static enum MHD_Result on_request(void *data, struct MHD_Connection *connection, const char *path,
                                  const char *method, const char *version, const char *piece,
                                  size_t *piece_length, void **context)
{
    struct http *http = data;
    struct exchange *exchange = *context;
    (void)version;
    if (!exchange) {
        *context = exchange = allocate(1, sizeof *exchange);
        *exchange = (struct exchange){http, connection, method, path};
        return begin(exchange);
    }
    if (*piece_length > 0) {
        /* Nothing can be answered in the middle of a body, so one that overruns is cut off. */
        buffer_append(&exchange->body, piece, *piece_length);
        *piece_length = 0;
        return exchange->body.length <= HTTP_MAX_BODY_SIZE ? MHD_YES : MHD_NO;
    }
    if (!exchange->response)
        http->handle(http->data, exchange);
    if (exchange->response)
        return send_answer(exchange);
    exchange->is_deferred = true;
    MHD_suspend_connection(connection);
    return MHD_YES;
}

static void on_completed(void *data, struct MHD_Connection *connection, void **context,
                         enum MHD_RequestTerminationCode cause)
{
    struct exchange *exchange = *context;
    (void)data;
    (void)connection;
    (void)cause;
    if (!exchange)
        return;
    if (exchange->response)
        MHD_destroy_response(exchange->response);
    buffer_release(&exchange->body);
    free(exchange);
    *context = NULL;
}

/* A listening socket, or -1 with errno set. */
static int listen_on(struct in_addr host, int port)
{
    struct sockaddr_in address = {
        .sin_family = AF_INET, .sin_port = htons((uint16_t)port), .sin_addr = host};
    int listener = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (listener < 0)
        return -1;
    setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int));
    if (bind(listener, (struct sockaddr *)&address, sizeof address) == 0 &&
        listen(listener, SOMAXCONN) == 0)
        return listener;
    int cause = errno;
    close(listener);
    errno = cause;
    return -1;
}

static int listen_somewhere(struct in_addr host, int *port)
{
    int last_port = *port ? *port : HTTP_FIRST_PORT + PORT_ATTEMPTS - 1;
    *port = *port ? *port : HTTP_FIRST_PORT;
    int listener = listen_on(host, *port);
    while (listener < 0 && errno == EADDRINUSE && *port < last_port)
        listener = listen_on(host, ++*port);
    return listener;
}

bool http_start(struct http *http, uv_loop_t *loop, struct in_addr host, int *port,
                struct error *error)
{
    int listener = listen_somewhere(host, port);
    if (listener < 0)
        return fail(error, "cannot listen on port %d: %s", *port, strerror(errno));

    struct MHD_OptionItem options[] = {
        {MHD_OPTION_LISTEN_SOCKET, listener},
        {MHD_OPTION_CONNECTION_LIMIT, HTTP_MAX_CONNECTIONS},
        {MHD_OPTION_CONNECTION_TIMEOUT, IDLE_TIMEOUT_S},
        {MHD_OPTION_CONNECTION_MEMORY_LIMIT, CONNECTION_MEMORY},
        {MHD_OPTION_END},
    };
    http->daemon = MHD_start_daemon(
        MHD_USE_EPOLL | MHD_ALLOW_SUSPEND_RESUME, 0, NULL, NULL, on_request, http, MHD_OPTION_ARRAY,
        options, MHD_OPTION_NOTIFY_COMPLETED, on_completed, NULL, MHD_OPTION_END);
    if (!http->daemon)
        return fail(error, "cannot start the HTTP server");

    uv_timer_init(loop, &http->timer);
    uv_poll_init(loop, &http->poll,
                 MHD_get_daemon_info(http->daemon, MHD_DAEMON_INFO_EPOLL_FD)->epoll_fd);
    http->timer.data = http;
    http->poll.data = http;
    uv_poll_start(&http->poll, UV_READABLE, on_readable);
    return true;
}

void http_stop(struct http *http)
{
    if (http->daemon)
        MHD_stop_daemon(http->daemon);
}
