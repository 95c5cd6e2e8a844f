/*
 * A plant: the physics of a grid behind one interface. Those in this folder do no I/O and read no
 * clock. Those that talk to another simulator or to devices are in gridsim/remote.
 */
#pragma once

#include "common/model/scenario.h"
#include "common/model/state.h"

/* No grid survives a deviation of this share of its nominal frequency. */
#define RUNAWAY_SHARE 0.1

enum {
    PHASE_COUNT = 3
};

/* Instantaneous values at a bus, in phases a, b and c. 1 is the peak of a nominal sine wave. */
struct waveform_sample {
    double voltage_pu[PHASE_COUNT];
    double current_pu[PHASE_COUNT]; /* what the bus's units and injection feed into it */
};

/* Takes the waveforms of some buses after each integration step. */
struct probe {
    const size_t *buses;
    size_t bus_count;
    struct waveform_sample *samples; /* room for one for each of `buses`, which the plant fills */
    void (*take)(const struct probe *probe, double time_s);
    void *context;
};

/* A failure's message gives the place and the cause; the caller adds the time. */
struct plant_model {
    /* Starts at rest at the operating point and fills the outputs of `state`. NULL on failure. */
    void *(*create)(const struct scenario *scenario, struct grid_state *state, struct error *error);
    void (*destroy)(void *plant);

    /*
     * A line or unit has been switched, and the islands found anew. Islands close in phase. NULL in
     * a plant that needs no notice.
     */
    bool (*reconfigure)(void *plant, const struct grid_state *state, struct error *error);

    /* Integrates one tick from `state->time_s`, and fills the outputs. */
    bool (*step)(void *plant, struct grid_state *state, struct error *error);

    /* NULL in a plant that has no waveforms. */
    void (*attach_probe)(void *plant, const struct probe *probe);
};

extern const struct plant_model linear_plant;
extern const struct plant_model ac_plant;
extern const struct plant_model emt_plant;

/* NULL for a remote plant that gridsim has not been told how to reach. */
const struct plant_model *plant_model_of(const struct scenario *scenario, struct error *error);

struct plant;

struct plant *plant_create(const struct scenario *scenario, struct grid_state *state,
                           struct error *error);
void plant_destroy(struct plant *plant);
bool plant_reconfigure(struct plant *plant, const struct grid_state *state, struct error *error);

/*
 * Sets the setpoints of the units with an AGC, and integrates a tick. Fails too when the frequency
 * runs away. The outputs then mean nothing.
 */
bool plant_step(struct plant *plant, struct grid_state *state, struct error *error);

/* Reconfigures and steps, however far the frequency goes: for a state to pose an optimum about. */
bool plant_solve_flows(struct plant *plant, struct grid_state *state, struct error *error);

/* For a plant that has waveforms. The probe must last until it is replaced; NULL detaches it. */
void plant_attach_probe(struct plant *plant, const struct probe *probe);

/* How many equal steps of at most physics.step_us, or else `default_step_s`, make up a tick. */
size_t plant_steps_per_tick(const struct scenario *scenario, double default_step_s);
