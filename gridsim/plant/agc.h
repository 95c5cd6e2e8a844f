/*
 * Automatic generation control, on every plant: PI on the area control error. Each island is one
 * area with no tie lines, so its error is the frequency times its units' total droop.
 */
#pragma once

#include "common/model/state.h"

struct agc;

struct agc *agc_create(struct arena *arena, const struct grid *grid, double tick_s);

/* Sets the coming tick's setpoint of each unit with an AGC, from the last tick's frequencies. */
void agc_step(struct agc *agc, struct grid_state *state);
