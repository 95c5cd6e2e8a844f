/* One device over Modbus TCP. Every call blocks, for at most the timeout for each request. */
#pragma once

#include <modbus.h>

#include "gridsim/remote/modbus/devices.h"

struct device_reading {
    double deviation_hz;
    double output_mw;
    double *flows_mw; /* in the order of the device's meters */
};

/* Totals. The limits are those in force, which lie within the unit's own. */
struct device_order {
    double mw;
    double min_mw;
    double max_mw;
};

/* Set the first three members; the rest start as zero. */
struct connection {
    const struct device_list *list;
    const struct modbus_device *device;
    double nominal_hz;

    modbus_t *modbus; /* NULL while it is closed */
    struct register_map map;
    bool is_set_up; /* for setpoints, since it was opened */
};

/* Connects, and finds a preset's registers. It writes nothing. */
bool connection_open(struct connection *connection, struct error *error);
void connection_close(struct connection *connection);

/* If the request fails, errno says why. */
bool connection_get(struct connection *connection, const struct point *point, double *value,
                    struct error *error);

bool connection_read(struct connection *connection, struct device_reading *reading,
                     struct error *error);

/* Makes the device follow a setpoint, but not before it has accepted its revert timer. */
bool connection_order(struct connection *connection, const struct device_order *order,
                      struct error *error);

/* Hands the device back to its own control. */
bool connection_release(struct connection *connection, struct error *error);
