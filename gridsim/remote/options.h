/* The options that open a run to the outside. "ofcnet run" takes them too, and passes them on. */
#pragma once

#include "common/base/options.h"

struct remote_options {
    const char *plant_address;
    const char *devices_path;
    bool may_write;
    int sunspec_port; /* -1 for none */
};

#define REMOTE_OPTIONS(options)                                                                  \
    ROW("plant", "HOST:PORT", "where the external plant listens",                                \
        .text = &(options)->plant_address),                                                      \
        ROW("devices", "FILE", "the addresses and registers of the modbus plant's devices",      \
            .text = &(options)->devices_path),                                                   \
        ROW("allow-writes", NULL, "send setpoints to those devices, and do not only read them",  \
            .flag = &(options)->may_write),                                                      \
        ROW("sunspec", "PORT", "serve the units as SunSpec devices on loopback; 0 finds a port", \
            .integer = &(options)->sunspec_port, .max = UINT16_MAX)
