/*
 * The AC and the EMT plant. They are one power system, with the same units, controls and loads. The
 * EMT plant adds the transients of every inductor and capacitor, and the inverters' inner loops.
 */
#pragma once

#include "gridsim/plant/circuit/network.h"
#include "gridsim/plant/devices/device.h"
#include "gridsim/plant/devices/load.h"
#include "gridsim/plant/plant.h"

/* An inverter with next to no power still needs a size. */
#define SMALLEST_RATING_PU 1e-6

struct system_bus {
    struct load load;
    bool has_load;
    struct device *injector;     /* NULL until the bus has had an injection */
    const struct device *leader; /* a grid-forming unit of its island; NULL if that is dead */
    size_t island;               /* as of the last reconfiguration */
    double lead_rad;             /* of its voltage over the leader's frame, when the tick began */
    double squared_voltage_sum;
    double abnormal_s; /* how long its voltage has been too low or too high */
};

/* Sums over the steps of a tick. */
struct unit_sums {
    double active_power;
    double reactive_power;
    double frequency_hz;
};

struct system {
    struct arena arena;
    const struct grid *grid;
    const struct physics *physics;
    struct stepping stepping;
    size_t step_count; /* in a tick */
    double tick_s;
    double load_lag;
    struct network network;
    struct system_bus *buses;
    struct device *units;
    struct unit injector_data;
    struct device **running; /* units and injectors */
    size_t running_count;
    bool has_switched; /* since the last step */
    double calm_s;     /* since the last switching */
    struct unit_sums *unit_sums;
    double *flow_sums;
    double loss_sum;
    const struct probe *probe;
    struct joining *joining;
};

/* start.c: allocates, and puts everything at rest at the power flow's operating point. */
bool system_start(struct system *system, const struct scenario *scenario, struct grid_state *state,
                  struct error *error);

/* switching.c */
struct joining *joining_create(struct arena *arena, const struct grid *grid);
bool system_reconfigure(struct system *system, const struct grid_state *state, struct error *error);

/* Lists the running devices, finds the islands' leaders and factorises the network. */
bool system_connect(struct system *system, const struct grid_state *state, struct error *error);

/* Gives each bus's injection to an inverter that is large enough for it. */
bool system_order_injections(struct system *system, const struct grid_state *state,
                             struct error *error);

/* meter.c: the means over a tick, and the waveforms. */
void meter_begin_tick(struct system *system);
void meter_add_step(struct system *system);
void meter_write(const struct system *system, size_t step_count, struct grid_state *state);
void meter_probe(const struct system *system, double time_s);

/* guard.c: these fail on a runaway, a voltage collapse or a loss of synchronism. */
bool guard_check_step(const struct system *system, struct error *error);
bool guard_check_tick(struct system *system, struct error *error);
