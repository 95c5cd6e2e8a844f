/*
 * A transformer of PSS/E has an ideal ratio at each winding, with its impedance between them:
 *
 *     bus I -- t1:1 -- Z -- 1:t2 -- bus J
 *
 * A grid's line has one ratio, so t2 moves across Z, which gives t1 / t2 and Z t2^2. Three windings
 * become three lines that meet at a new bus, the star point. The magnetizing admittance is at bus
 * I.
 */
#include <complex.h>
#include <stdlib.h>

#include "readers/psse/sections.h"

#define WATTS_PER_MW 1e6

enum {
    MOST_WINDINGS = 3,
    SYMMETRIC_PHASE_CONTROL = 3, /* two values of COD */
    ASYMMETRIC_PHASE_CONTROL = 5,
};

enum ratio_code { /* CW */
    RATIO_IN_BUS_PU = 1,
    RATIO_IN_KV,
    RATIO_IN_WINDING_PU,
};

enum impedance_code { /* CZ */
    IMPEDANCE_ON_SYSTEM_BASE = 1,
    IMPEDANCE_ON_OWN_BASE,
    IMPEDANCE_FROM_LOAD_LOSS,
};

enum magnetizing_code { /* CM */
    MAGNETIZING_ON_SYSTEM_BASE = 1,
    MAGNETIZING_FROM_NO_LOAD_LOSS,
};

struct winding {
    struct case_branch branch; /* from its bus, with its ratio, angle and ratings */
    double nominal_pu;         /* NOMV over its bus's base voltage */
    int table;                 /* of impedance correction; 0 for none */
    bool shifts_phase;
};

struct transformer {
    size_t winding_count;
    int ratio_code;
    int impedance_code;
    int magnetizing_code;
    int status;
    double complex magnetizing;                  /* as in the file */
    double base_mva;                             /* between windings 1 and 2 */
    double complex impedances_pu[MOST_WINDINGS]; /* 1-2, 2-3 and 3-1, on the system's base */
    struct case_bus star;
    struct winding windings[MOST_WINDINGS];
};

static bool read_impedance(struct raw *raw, struct transformer *transformer, size_t pair)
{
    static const char *const names[][3] = {
        {"R1-2", "X1-2", "SBASE1-2"}, {"R2-3", "X2-3", "SBASE2-3"}, {"R3-1", "X3-1", "SBASE3-1"}};
    double r = raw_number(raw, names[pair][0], 0);
    double x = raw_number(raw, names[pair][1], NAN);
    double base_mva = raw_number(raw, names[pair][2], raw->source->base_mva);
    if (isnan(x))
        return fail(raw->error, "%s is missing, and has no default", names[pair][1]);
    if (transformer->impedance_code == IMPEDANCE_ON_SYSTEM_BASE)
        base_mva = raw->source->base_mva;
    if (base_mva <= 0)
        return fail(raw->error, "%s must be positive, not %.10g", names[pair][2], base_mva);
    if (transformer->impedance_code == IMPEDANCE_FROM_LOAD_LOSS) {
        r /= WATTS_PER_MW * base_mva;
        if (fabs(x) < fabs(r))
            return fail(raw->error,
                        "with CZ 3, %s is the impedance's magnitude, and cannot be less than the "
                        "%.6g p.u. of its load loss",
                        names[pair][1], r);
        x = copysign(sqrt(x * x - r * r), x);
    }
    transformer->impedances_pu[pair] = (r + I * x) * raw->source->base_mva / base_mva;
    return true;
}

static bool read_impedances(struct raw *raw, struct transformer *transformer)
{
    if (!raw_continue(raw,
                      "R1-2 X1-2 SBASE1-2 R2-3 X2-3 SBASE2-3 R3-1 X3-1 SBASE3-1 VMSTAR ANSTAR"))
        return false;
    transformer->base_mva = raw_number(raw, "SBASE1-2", raw->source->base_mva);
    transformer->star.voltage_pu = raw_number(raw, "VMSTAR", 1);
    transformer->star.angle_deg = raw_number(raw, "ANSTAR", 0);
    size_t pairs = transformer->winding_count == MOST_WINDINGS ? MOST_WINDINGS : 1;
    for (size_t i = 0; i < pairs; i++)
        if (!read_impedance(raw, transformer, i))
            return false;
    return true;
}

/* A NOMV of 0 stands for the bus's base voltage. */
static bool read_winding(struct raw *raw, int ratio_code, struct winding *winding)
{
    int control = 0;
    if (!raw_continue(raw, "WINDV NOMV ANG RATE1 RATE2 RATE3 " MORE_RATINGS
                           " COD CONT NODE@35 RMA RMI VMA VMI NTP TAB") ||
        !raw_code(raw, "COD", -ASYMMETRIC_PHASE_CONTROL, ASYMMETRIC_PHASE_CONTROL, 0, &control) ||
        !raw_code(raw, "TAB", 0, RAW_MAX_TABLE_NUMBER, 0, &winding->table))
        return false;
    const struct case_bus *bus = &raw->source->buses[winding->branch.from];
    double nominal_kv = raw_number(raw, "NOMV", 0);
    if (bus->base_kv <= 0 &&
        (ratio_code == RATIO_IN_KV || (ratio_code == RATIO_IN_WINDING_PU && nominal_kv != 0)))
        return fail(raw->error, "with CW %d, bus %d needs a base voltage (BASKV)", ratio_code,
                    bus->id);
    winding->nominal_pu = nominal_kv > 0 && bus->base_kv > 0 ? nominal_kv / bus->base_kv : 1;

    double ratio = ratio_code == RATIO_IN_KV ? raw_number(raw, "WINDV", bus->base_kv) / bus->base_kv
                                             : raw_number(raw, "WINDV", 1);
    if (!(ratio > 0))
        return fail(raw->error, "WINDV must be positive");
    winding->branch = raw_branch(raw, winding->branch.from, 0);
    winding->branch.tap = ratio_code == RATIO_IN_WINDING_PU ? ratio * winding->nominal_pu : ratio;
    winding->branch.shift_deg = raw_number(raw, "ANG", 0);
    winding->shifts_phase =
        abs(control) == SYMMETRIC_PHASE_CONTROL || abs(control) == ASYMMETRIC_PHASE_CONTROL;
    if (control > 0)
        remark(&raw->source->remarks, "tap changers and phase shifters stay where they are",
               "at bus %d", bus->id);
    return true;
}

static void add_magnetizing(struct raw *raw, const struct transformer *transformer)
{
    const struct winding *first = &transformer->windings[0];
    double complex shunt_mva = transformer->magnetizing * raw->source->base_mva;
    if (transformer->magnetizing_code == MAGNETIZING_FROM_NO_LOAD_LOSS) {
        double loss_mw = creal(transformer->magnetizing) / WATTS_PER_MW;
        double size_mva = cimag(transformer->magnetizing) * transformer->base_mva;
        shunt_mva = (loss_mw - I * sqrt(at_least(size_mva * size_mva - loss_mw * loss_mw, 0))) /
                    (first->nominal_pu * first->nominal_pu);
    }
    struct case_bus *bus = &raw->source->buses[first->branch.from];
    bus->shunt_mw += creal(shunt_mva);
    bus->shunt_mvar += cimag(shunt_mva);
    if (shunt_mva != 0)
        remark(&raw->source->remarks, "magnetizing admittances became shunts of winding 1's bus",
               "at bus %d", bus->id);
}

/* `far_ratio` is that of the winding at the bus `to`. */
static bool add_winding(struct raw *raw, const struct transformer *transformer, size_t index,
                        size_t to, double far_ratio, double complex impedance_pu,
                        bool is_in_service)
{
    struct power_case *source = raw->source;
    const struct winding *winding = &transformer->windings[index];
    struct case_branch branch = winding->branch;
    branch.to = to;
    branch.tap /= far_ratio;
    branch.r_pu = creal(impedance_pu) * far_ratio * far_ratio;
    branch.x_pu = cimag(impedance_pu) * far_ratio * far_ratio;

    size_t added = source->branch_count;
    if (!case_add_branch(source, branch, is_in_service, raw->error))
        return false;
    if (source->branch_count == added)
        return true;
    if (index == 0)
        add_magnetizing(raw, transformer);
    if (winding->table != 0)
        raw_await_table(raw, winding->table, added,
                        winding->shifts_phase ? branch.shift_deg : winding->branch.tap);
    return true;
}

static bool add_star(struct raw *raw, const struct transformer *transformer)
{
    static const int status_without[MOST_WINDINGS] = {4, 2, 3};
    struct power_case *source = raw->source;
    bool is_in_service[MOST_WINDINGS];
    bool is_needed = false;
    for (size_t i = 0; i < MOST_WINDINGS; i++) {
        is_in_service[i] = transformer->status != 0 && transformer->status != status_without[i];
        is_needed |=
            is_in_service[i] && case_bus_is_live(source, transformer->windings[i].branch.from);
    }
    if (!is_needed) {
        source->idle_branches += MOST_WINDINGS;
        return true;
    }

    size_t star = source->bus_count;
    if (!case_add_bus(source, ++raw->highest_bus_id, BUS_PQ, transformer->star, raw->error))
        return false;
    remark(&source->remarks, "three-winding transformers gained a bus for their star point",
           "bus %d for %d-%d-%d", source->buses[star].id,
           source->buses[transformer->windings[0].branch.from].id,
           source->buses[transformer->windings[1].branch.from].id,
           source->buses[transformer->windings[2].branch.from].id);

    const double complex *pairs = transformer->impedances_pu;
    for (size_t i = 0; i < MOST_WINDINGS; i++) {
        double complex own =
            (pairs[i] + pairs[(i + 2) % MOST_WINDINGS] - pairs[(i + 1) % MOST_WINDINGS]) / 2;
        if (!add_winding(raw, transformer, i, star, 1, own, is_in_service[i]))
            return false;
    }
    return true;
}

bool raw_read_transformer(struct raw *raw)
{
    if (!raw_lay_out(raw, "I J K 'CKT CW CZ CM MAG1 MAG2 NMETR 'NAME STAT O1 F1 O2 F2 O3 F3 O4 F4 "
                          "'VECGRP@33 ZCOD@34"))
        return false;
    bool has_three = raw_number(raw, "K", 0) != 0;
    struct transformer transformer = {
        .winding_count = has_three ? MOST_WINDINGS : 2,
        .magnetizing = raw_number(raw, "MAG1", 0) + I * raw_number(raw, "MAG2", 0),
    };
    struct winding *windings = transformer.windings;
    if (!raw_bus(raw, "I", &windings[0].branch.from) ||
        !raw_bus(raw, "J", &windings[1].branch.from) ||
        (has_three && !raw_bus(raw, "K", &windings[2].branch.from)))
        return false;
    if (has_three && raw_number(raw, "ZCOD", 0) != 0)
        remark(&raw->source->remarks,
               "impedance corrections apply to each winding, although ZCOD is 1", "at bus %.10g",
               raw_number(raw, "I", 0));
    if (!raw_code(raw, "CW", 1, RATIO_IN_WINDING_PU, 1, &transformer.ratio_code) ||
        !raw_code(raw, "CZ", 1, IMPEDANCE_FROM_LOAD_LOSS, 1, &transformer.impedance_code) ||
        !raw_code(raw, "CM", 1, MAGNETIZING_FROM_NO_LOAD_LOSS, 1, &transformer.magnetizing_code) ||
        !raw_code(raw, "STAT", 0, has_three ? 4 : 1, 1, &transformer.status) ||
        !read_impedances(raw, &transformer))
        return false;
    for (size_t i = 0; i < transformer.winding_count; i++)
        if (!read_winding(raw, transformer.ratio_code, &windings[i]))
            return false;

    if (has_three)
        return add_star(raw, &transformer);
    return add_winding(raw, &transformer, 0, windings[1].branch.from, windings[1].branch.tap,
                       transformer.impedances_pu[0], transformer.status != 0);
}
