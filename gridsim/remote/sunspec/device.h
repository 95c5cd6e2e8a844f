/* A simulated unit as a SunSpec device: its registers, and what writing to them does. No I/O. */
#pragma once

#include "gridsim/remote/sunspec/models.h"
#include "gridsim/world/world.h"

enum {
    SUNSPEC_MAP_SIZE = SUNSPEC_MARKER_SIZE + COMMON_SIZE + MEASUREMENT_SIZE + CAPACITY_SIZE +
                       CONTROLS_SIZE + SUNSPEC_HEADER_SIZE
};

struct sunspec_device {
    struct world *world;
    size_t unit;
    uint16_t words[SUNSPEC_MAP_SIZE]; /* from SUNSPEC_BASE */
    int word_count;
    double written_s; /* when the revert timer last started */
    bool was_enabled; /* at any time */
};

void sunspec_device_init(struct sunspec_device *device, struct world *world, size_t index);

/* Each returns 0, or the Modbus exception that refuses the request. */
int sunspec_device_read(struct sunspec_device *device, int address, int count, uint16_t *words);
int sunspec_device_write(struct sunspec_device *device, int address, int count,
                         const uint16_t *words);

/* Before each step of the plant: runs the revert timer, and gives the world the setpoint. */
void sunspec_device_apply(struct sunspec_device *device);
