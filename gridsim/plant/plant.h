/* A plant: the physics of a grid behind one interface. It does no I/O and reads no clock. */
#pragma once

#include "common/model/scenario.h"
#include "gridsim/plant/state.h"

/* A failure's message gives the place and the cause; the caller adds the time. */
struct plant_model {
    /* Starts at rest at the operating point and fills the outputs of `state`. NULL on failure. */
    void *(*create)(const struct scenario *scenario, struct grid_state *state, struct error *error);
    void (*destroy)(void *plant);

    /* A line or unit has been switched, and the islands found anew. Islands close in phase. */
    bool (*reconfigure)(void *plant, const struct grid_state *state, struct error *error);

    /* Integrates one tick from `state->time_s`, and fills the outputs. */
    bool (*step)(void *plant, struct grid_state *state, struct error *error);
};

extern const struct plant_model linear_plant;

struct plant;

struct plant *plant_create(const struct scenario *scenario, struct grid_state *state,
                           struct error *error);
void plant_destroy(struct plant *plant);
bool plant_reconfigure(struct plant *plant, const struct grid_state *state, struct error *error);

/* Fails too when the frequency runs away. The outputs then mean nothing. */
bool plant_step(struct plant *plant, struct grid_state *state, struct error *error);

/* Reconfigures and steps, however far the frequency goes: for a state to pose an optimum about. */
bool plant_solve_flows(struct plant *plant, struct grid_state *state, struct error *error);

/* How many equal steps of at most physics.step_us, or else `default_step_s`, make up a tick. */
size_t plant_steps_per_tick(const struct scenario *scenario, double default_step_s);
