/* A generating unit, as a grid file describes it. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "common/json/schema.h"
#include "common/model/cost.h"
#include "common/model/equipment.h"

enum unit_kind {
    UNIT_GFM, /* grid-forming inverter */
    UNIT_GFL, /* grid-following inverter */
    UNIT_SG,  /* synchronous generator */
};

/* What a kind of unit is. Code outside its device model asks this, and never tests the kind. */
struct unit_traits {
    bool forms_grid; /* it sets a voltage, and so can keep an island alive */
    bool is_machine; /* it has a rotor and a governor, and "machine" in place of "inverter" */
};

/* Both by kind. */
extern const char *const unit_kind_names[];
extern const struct unit_traits unit_traits[];

struct unit {
    const char *name;
    int bus_id;
    size_t bus; /* index into the grid's buses */
    enum unit_kind kind;
    double p0_mw;
    double min_mw;
    double max_mw;
    double droop_mw_per_hz;
    double filter_rad_s;
    double rating_mva; /* NaN if not given; see unit_rating_mva() */
    double voltage_pu; /* NaN if not given */
    double q0_mvar;
    struct ofcnet_cost cost;
    bool controlled; /* its bus's agent sets its setpoint */
    bool has_volt_var;
    bool has_agc;
    struct inverter_data inverter;
    struct volt_var_data volt_var;
    struct machine_data machine;
    struct agc_data agc;
};

extern const struct schema unit_schema;

static inline bool unit_forms_grid(const struct unit *unit)
{
    return unit_traits[unit->kind].forms_grid;
}

static inline bool unit_is_machine(const struct unit *unit)
{
    return unit_traits[unit->kind].is_machine;
}

/* As given, or else enough for its largest setpoint and `reactive_mvar`, with a margin. */
double unit_rating_mva(const struct unit *unit, double reactive_mvar);

/* The factor of d(frequency)/dt in its bus's balance, in MW s/Hz: k / beta, or M in equation 5. */
double unit_inertia(const struct unit *unit, double nominal_hz);

/* Checks a pair of limits, which are totals, and the cost between them. */
bool unit_check_limits(const struct unit *unit, double min_mw, double max_mw, struct error *error);
