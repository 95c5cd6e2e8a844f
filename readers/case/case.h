/* A power-flow case from a file of any format: what is in service, in the order of the file. */
#pragma once

#include "common/base/memory.h"
#include "common/model/cost.h"

enum bus_type {
    BUS_PQ = 1,
    BUS_PV,
    BUS_REFERENCE,
    BUS_ISOLATED
};

enum {
    RATING_COUNT = 3
};

struct case_bus {
    int id;
    enum bus_type type;
    double load_mw;
    double load_mvar;
    double shunt_mw;
    double shunt_mvar;
    double voltage_pu; /* as stored, which need not be a solution */
    double angle_deg;
};

struct case_generator {
    size_t row; /* from 1, counting those out of service */
    size_t bus; /* index into the case's buses */
    double mw;
    double mvar;
    double voltage_pu;
    double min_mw; /* may be infinite */
    double max_mw;
    double min_mvar; /* may be infinite */
    double max_mvar;
    double droop_mw_per_hz;  /* NaN unless dynamic data give it */
    bool is_machine;         /* it stays a machine, and no inverter takes its place */
    struct ofcnet_cost cost; /* in the total output; no terms if the case has none */
    bool cost_was_piecewise;
};

struct case_branch {
    size_t from;
    size_t to;
    double r_pu;
    double x_pu;
    double b_pu;
    double tap;
    double shift_deg;
    double ratings_mva[RATING_COUNT]; /* A, B and C; 0 means no limit */
};

struct power_case {
    struct arena arena;
    const char *name; /* NULL if the file has no function line */
    double base_mva;
    struct case_bus *buses;
    size_t bus_count;
    struct case_generator *generators;
    size_t generator_count;
    struct case_branch *branches;
    size_t branch_count;
    size_t idle_buses; /* the rows that were left out */
    size_t idle_generators;
    size_t idle_branches;
    const char *unused_fields; /* "mpc.areas, mpc.dcline"; NULL if there are none */
};

static inline bool case_has_machines(const struct power_case *source)
{
    for (size_t i = 0; i < source->generator_count; i++)
        if (source->generators[i].is_machine)
            return true;
    return false;
}

void case_release(struct power_case *source);
