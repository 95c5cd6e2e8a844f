/* The file of devices: where each is, and which registers hold what. docs/modbus.md has it all. */
#pragma once

#include <netinet/in.h>

#include "common/model/scenario.h"
#include "gridsim/remote/modbus/point.h"

enum device_preset {
    PRESET_NONE,
    PRESET_SUNSPEC,
};

/* A unit's points. A unit that is only read needs only the first two. */
struct register_map {
    struct point frequency_hz;
    struct point output_mw;
    struct point setpoint_mw; /* a total */
    struct point enable;      /* 1 while the unit follows the setpoint, 0 under its own control */
    struct point revert_s;    /* the silence after which it goes back to its own control */

    /* Only SunSpec has these. */
    struct point in_watts; /* 1 if the setpoint is not a percentage */
    struct point enable_on_revert;
};

struct flow_meter {
    const char *line_name;
    size_t end; /* it measures the flow out of this end */
    struct point point;
};

struct modbus_device {
    const char *host;
    struct in_addr host_number;
    int port;
    int modbus_id;
    const char *label; /* what messages call it */
    const char *unit_name;
    const struct unit *unit; /* NULL if it only measures flows */
    enum device_preset preset;
    struct register_map registers; /* empty with a preset */
    struct flow_meter *flows;
    size_t flow_count;
};

struct device_list {
    const char *schema_uri;
    int format;
    double timeout_s;
    int revert_s;
    struct modbus_device *devices;
    size_t device_count;
    size_t unmetered_line_count;
};

extern const struct schema device_list_schema;

/* Checks the file against the scenario, which owns the result. Contacts no device. */
const struct device_list *device_list_load(const char *path, struct scenario *scenario,
                                           struct error *error);

/* Does an agent or an AGC set this device's setpoint? */
static inline bool device_is_driven(const struct modbus_device *device)
{
    return device->unit && (device->unit->controlled || device->unit->has_agc);
}

/* Checks that a map can take every setpoint of the unit, and can hand it back. */
bool register_map_check_driven(const struct register_map *map, const struct unit *unit,
                               int revert_s, struct error *error);
