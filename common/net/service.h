/* What every daemon needs: a loop, keys, signals and a sign of life. */
#pragma once

#include <uv.h>

#include "common/base/options.h"
#include "common/net/gatekeeper.h"
#include "common/net/keys.h"

struct service_options {
    const char *keys_path;
    const char *health_path;
    bool insecure;
    int parent;
};

#define SERVICE_OPTIONS(options)                                                       \
    ROW("keys", "PATH", "encrypt with this key file, or the right one in this folder", \
        .text = &(options)->keys_path),                                                \
        ROW("insecure", NULL, "allow listening beyond loopback without keys",          \
            .flag = &(options)->insecure),                                             \
        ROW("health-file", "FILE", "touch FILE every second while the ticks flow",     \
            .text = &(options)->health_path),                                          \
        ROW("parent", "PID", "die with this parent process, and log only trouble",     \
            .integer = &(options)->parent, .min = 1, .max = INT32_MAX)

struct service {
    const struct service_options *options;
    uv_loop_t loop;
    void *context;     /* NULL until service_context() is called */
    struct keys *keys; /* NULL without --keys */
    struct gatekeeper gatekeeper;
    uv_signal_t interrupt;
    uv_signal_t terminate;
    uv_signal_t hang_up;
    uint64_t touched_ms;
    uint64_t warned_ms;
};

/* SIGINT and SIGTERM stop the loop. `key_name` picks the file in a folder of keys. */
bool service_open(struct service *service, const struct service_options *options,
                  const char *key_name, struct error *error);

/* The daemon's ZeroMQ context. It has threads of its own, so it is made when first asked for. */
void *service_context(struct service *service);

/* Closes every handle in the loop. After this the daemon closes its sockets, then the service. */
void service_close_loop(struct service *service);
void service_close(struct service *service);

void service_note_health(struct service *service);

/* Progress, which a supervised daemon keeps to itself. */
PRINTF_LIKE(2) void service_inform(const struct service *service, const char *format, ...);

/* Trouble, at most one line every few seconds. */
PRINTF_LIKE(2) void service_warn(struct service *service, const char *format, ...);

/* Closes all of a loop's handles, lets their callbacks run, and closes the loop. */
void loop_close(uv_loop_t *loop);

/* nohup has set SIGHUP to be ignored, and that must stay so. */
bool hang_up_is_ignored(void);
