/* libmicrohttpd in a libuv loop, on one thread. A handler sees each request once it is whole. */
#pragma once

#include <microhttpd.h>
#include <uv.h>

#include "common/base/buffer.h"
#include "common/base/error.h"
#include "readers/request.h"

#define JSON_TYPE "application/json"

enum {
    HTTP_MAX_BODY_SIZE = COMMAND_MAX_SIZE,
    HTTP_MAX_CONNECTIONS = 256,
    HTTP_FIRST_PORT = 8080,
};

/* A request and its answer. It lives until the answer has been sent, or the client has gone. */
struct exchange {
    struct http *http;
    struct MHD_Connection *connection;
    const char *method;
    const char *path;
    struct buffer body;

    /* Private. */
    struct MHD_Response *response;
    unsigned status;
    bool is_deferred;
};

struct http {
    /* Answers now or, by returning without an answer, promises to answer later. */
    void (*handle)(void *data, struct exchange *exchange);
    void *data;

    /* Private. */
    struct MHD_Daemon *daemon;
    uv_poll_t poll;
    uv_timer_t timer;
};

/* Port 0 takes the first that is free from HTTP_FIRST_PORT; `*port` is the one that it got. */
bool http_start(struct http *http, uv_loop_t *loop, struct in_addr host, int *port,
                struct error *error);

/* Close the loop first, answer every request and resume every connection. */
void http_stop(struct http *http);

/* Undoes MHD_suspend_connection(). */
void http_resume(struct http *http, struct MHD_Connection *connection);

/* NULL if the request has none. */
const char *exchange_header(const struct exchange *exchange, const char *name);
const char *exchange_parameter(const struct exchange *exchange, const char *name);

/* Three ways to answer. The first two take over the response and the text. */
void exchange_answer(struct exchange *exchange, unsigned status, const char *type,
                     struct MHD_Response *response);
void exchange_answer_text(struct exchange *exchange, unsigned status, const char *type,
                          struct buffer *text);
PRINTF_LIKE(3)
void exchange_refuse(struct exchange *exchange, unsigned status, const char *format, ...);

/* Adds to an answer that was given at once. */
void exchange_add_header(struct exchange *exchange, const char *name, const char *value);
