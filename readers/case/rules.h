/* How a case becomes a grid. docs/import.md explains each rule. */
#pragma once

#include <math.h>
#include <stdbool.h>

enum cost_rule {
    COSTS_CURVATURE, /* the file's curvature without its slope, so that the start is the optimum */
    COSTS_RATING,    /* units share a disturbance by size */
    COSTS_FILE,      /* the file's own, so that the law also redispatches */
};

enum voltage_rule {
    VOLTAGES_AUTO, /* the stored ones if they are a solution */
    VOLTAGES_SETPOINT,
    VOLTAGES_STORED,
};

struct import_rules {
    double gfm_share;
    double droop_percent;
    double nominal_hz; /* NaN for the case's own */
    enum cost_rule costs;
    enum voltage_rule voltages;
    bool rebalance;
    bool keeps_machines;
    int island_bus_id;    /* 0 if the case must be connected */
    const char *dyr_path; /* NULL if there are no dynamic data */
};

static const struct import_rules default_import_rules = {
    .gfm_share = 0.4, /* as in the paper's grid */
    .droop_percent = 5,
    .nominal_hz = NAN,
};
