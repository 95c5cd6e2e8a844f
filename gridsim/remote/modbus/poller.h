/*
 * A thread for one device, so that a slow or lost one holds up nothing else. It reads the device
 * once a tick, and reconnects by itself. It writes only what it is handed, once each, so if gridsim
 * stalls the device hears silence and its revert timer runs.
 */
#pragma once

#include <uv.h>

#include "gridsim/remote/modbus/connection.h"

struct poller {
    struct connection connection; /* only the thread uses these three */
    struct device_reading draft;
    bool has_ordered;

    uint64_t tick_ns;
    uv_thread_t thread;
    uv_mutex_t mutex; /* guards all that follows */
    uv_cond_t changed;
    bool is_stopping;
    uint64_t begun_ns; /* when a tick began that the thread has not yet seen; or 0 */
    bool has_order;
    struct device_order order;
    bool has_tried; /* to read the device at least once */
    bool is_well;
    struct error trouble; /* unless it is well */
    struct device_reading reading;
    uint64_t read_ns;
};

bool poller_start(struct poller *poller, struct arena *arena, const struct connection *connection,
                  double tick_s, struct error *error);

/* Blocks until the thread has read the device, or has failed to. */
void poller_await_first(struct poller *poller);

/* A tick begins. `order` is NULL for a device that is only read. */
void poller_begin_tick(struct poller *poller, const struct device_order *order);

/* Copies the newest reading. Fails if the device is lost, or the reading is too old. */
bool poller_take(struct poller *poller, struct device_reading *reading, struct error *error);

/* Tells the thread to release the device, if it has had an order, and to end. Does not wait. */
void poller_stop(struct poller *poller);
void poller_join(struct poller *poller);
