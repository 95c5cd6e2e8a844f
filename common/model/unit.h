/* A generating unit, as a grid file describes it. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "common/json/record.h"
#include "common/model/cost.h"

enum unit_kind {
    UNIT_GFM, /* grid-forming inverter */
    UNIT_GFL, /* grid-following inverter */
};

extern const char *const unit_kind_names[];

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
    double voltage_pu;
    double q0_mvar;
    struct cost cost;
    bool controlled; /* its bus's agent sets its setpoint */
};

extern const struct record unit_record;

/* Can it keep an island alive? */
bool unit_forms_grid(const struct unit *unit);

/* The factor of d(frequency)/dt in its bus's power balance, in MW s/Hz: k / beta in eq:net. */
double unit_inertia(const struct unit *unit, double nominal_hz);

/* Checks a pair of limits, which are totals, and the cost between them. */
bool unit_check_limits(const struct unit *unit, double min_mw, double max_mw, struct error *error);
