/*
 * The data of a unit's inverter, machine and AGC. Per-unit values are on the unit's own rating.
 * docs/plants.md gives the equations, and the sources of the defaults.
 */
#pragma once

#include "common/json/schema.h"

struct inverter_data {
    double coupling_x_pu;
    double filter_x_pu;
    double filter_b_pu;
    double current_limit_pu;
    double current_loop_hz;
    double voltage_loop_hz;
    double voltage_control_s;
    double pll_proportional_per_s;
    double pll_integral_per_s2;
    double frequency_filter_s;
    double current_lag_s;
};

/* A grid-following unit's support of its bus's voltage. */
struct volt_var_data {
    double droop_pu;
    double response_s;
    double min_mvar; /* these two are infinite if not given */
    double max_mvar;
};

/* The d or the q axis of a rotor. */
struct axis_data {
    double x_pu;
    double transient_x_pu;
    double transient_s; /* the time constants are those with the stator open */
    double subtransient_s;
};

struct exciter_data {
    double gain;
    double lead_s;
    double lag_s;
    double field_s;
    double ceiling_pu;
};

struct governor_data {
    double valve_s;
    double lead_s;
    double lag_s;
};

struct machine_data {
    double inertia_s;
    double damping_pu;
    double r_pu;
    double leakage_x_pu;
    double subtransient_x_pu;
    struct axis_data d;
    struct axis_data q;
    struct exciter_data exciter;
    struct governor_data governor;
};

struct agc_data {
    double start_s;
    double proportional;
    double integral_per_s;
    double ramp_mw_per_s; /* these three are infinite if not given */
    double min_mw;
    double max_mw;
};

extern const struct schema inverter_schema;
extern const struct schema volt_var_schema;
extern const struct schema machine_schema;
extern const struct schema agc_schema;
