/* A power-flow case from a file of any format: what is in service, in the order of the file. */
#pragma once

#include "common/base/error.h"
#include "common/base/memory.h"
#include "common/model/cost.h"
#include "common/model/equipment.h"
#include "readers/case/remarks.h"

#define IDLE_DC_LINE_REMARK "DC lines out of service are left out"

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
    double load_mw; /* with the DC lines' power */
    double load_mvar;
    double shunt_mw; /* with the loads of constant impedance */
    double shunt_mvar;
    double demand_mw;  /* of the loads alone, of whatever kind */
    double voltage_pu; /* as stored, which need not be a solution */
    double angle_deg;
    double base_kv;
};

struct case_generator {
    const char *name;
    size_t bus; /* index into the case's buses */
    double mw;
    double mvar;
    double voltage_pu;
    double min_mw; /* may be infinite */
    double max_mw;
    double min_mvar; /* may be infinite */
    double max_mvar;
    double base_mva;
    double source_r_pu; /* of a classical machine, on base_mva; PSS/E only */
    double source_x_pu;
    struct ofcnet_cost cost; /* in the total output; no terms if the case has none */
    bool cost_was_piecewise;

    bool is_machine;              /* it stays a machine, and no inverter takes its place */
    bool is_converter;            /* dynamic data say that it is an inverter already */
    double droop_mw_per_hz;       /* NaN unless dynamic data give it */
    struct machine_data *machine; /* on base_mva; NULL unless dynamic data give it */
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

/* A zeroed case is empty and ready. */
struct power_case {
    struct arena arena;
    const char *format; /* "MATPOWER" or "PSS/E" */
    const char *name;   /* NULL if the file gives none */
    double base_mva;
    double nominal_hz;
    struct case_bus *buses;
    size_t bus_count;
    struct case_generator *generators;
    size_t generator_count;
    struct case_branch *branches;
    size_t branch_count;
    bool has_zip_loads; /* some load has a part of constant current or admittance */
    size_t idle_buses;  /* those that were left out as out of service */
    size_t idle_generators;
    size_t idle_branches;
    struct remarks remarks;
    void *bus_tree; /* for case_find_bus() */
};

/*
 * A reader builds its case with these. Each checks what it adds, and may move the array that it
 * adds to. A generator or branch that is out of service, or at an isolated bus, is only counted.
 */
bool case_add_bus(struct power_case *source, double id, double type, struct case_bus bus,
                  struct error *error);
bool case_add_generator(struct power_case *source, struct case_generator generator,
                        bool is_in_service, struct error *error);
bool case_add_branch(struct power_case *source, struct case_branch branch, bool is_in_service,
                     struct error *error);

/* One end of a DC line, as a fixed injection into a bus. */
void case_add_dc_terminal(struct power_case *source, size_t bus, double mw, double mvar);

/* The index of the bus with this number. It serves only until case_keep_island(). */
bool case_find_bus(const struct power_case *source, double id, size_t *index, struct error *error);

static inline bool case_bus_is_live(const struct power_case *source, size_t bus)
{
    return source->buses[bus].type != BUS_ISOLATED;
}

static inline bool case_has_machines(const struct power_case *source)
{
    for (size_t i = 0; i < source->generator_count; i++)
        if (source->generators[i].is_machine)
            return true;
    return false;
}

void case_release(struct power_case *source);
