/*
 * Decides who may connect to a context's CURVE sockets (ZAP, ZeroMQ RFC 27); without one, any key
 * is let in. Each message from an admitted peer carries its public key, for packet_is_from().
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "common/net/watcher.h"

struct gatekeeper {
    struct watcher watcher;
    bool (*admits)(void *data, const char *domain, const char *key);
    void *data;
    uint32_t refusals;
};

/* Start it before the sockets listen. */
void gatekeeper_start(struct gatekeeper *gatekeeper, uv_loop_t *loop, void *context,
                      bool (*admits)(void *data, const char *domain, const char *key), void *data);

/* After the loop has closed. Accepts one that never started. */
void gatekeeper_release(struct gatekeeper *gatekeeper);
