/* The JSON that tells people and programs how a run is going. docs/telemetry.md lists the keys. */
#pragma once

#include "gridsim/world/world.h"

/* Enough for a frequency to a tenth of a microhertz. */
enum {
    TELEMETRY_DIGITS = 9
};

/* Writes a frame's members into an open object, and forgets the events and extremes in it. */
void telemetry_write(struct world *world, struct json_writer *writer);

/*
 * Reads a frame's physical state back, as far as an optimum needs it. False if it is not of this
 * grid.
 */
bool telemetry_read_state(const cJSON *frame, const struct grid *grid, struct grid_state *state);
