#include "common/model/unit.h"

#include <string.h>

#include "common/base/text.h"
#include "common/json/parse.h"
#include "common/model/grid.h"

/* The share of a default rating that a unit uses at its limit. */
#define FULL_LOADING 0.8

enum {
    LONGEST_NAME = 64
};

const char *const unit_kind_names[] = {"gfm", "gfl", "sg", NULL};
const struct unit_traits unit_traits[] = {
    [UNIT_GFM] = {.forms_grid = true},
    [UNIT_GFL] = {0},
    [UNIT_SG] = {.forms_grid = true, .is_machine = true},
};

static double largest_setpoint_mw(const struct unit *unit)
{
    return fmax(fabs(unit->min_mw), fabs(unit->max_mw));
}

/* A machine's rating sets its inertia, which must not depend on the plant's power flow. */
double unit_rating_mva(const struct unit *unit, double reactive_mvar)
{
    double needed_mva = hypot(largest_setpoint_mw(unit), unit_is_machine(unit) ? 0 : reactive_mvar);
    return given_or(unit->rating_mva, needed_mva / FULL_LOADING);
}

double unit_inertia(const struct unit *unit, double nominal_hz)
{
    if (unit_is_machine(unit))
        return 2 * unit->machine.inertia_s * unit_rating_mva(unit, 0) / nominal_hz;
    return unit_forms_grid(unit) ? unit->droop_mw_per_hz / unit->filter_rad_s : 0;
}

bool unit_check_limits(const struct unit *unit, double min_mw, double max_mw, struct error *error)
{
    if (min_mw > max_mw)
        return fail(error, "min_mw (%.10g) is above max_mw (%.10g)", min_mw, max_mw);
    return cost_check(&unit->cost, min_mw - unit->p0_mw, max_mw - unit->p0_mw, error);
}

static bool finish_equipment(struct unit *unit, const cJSON *json, struct error *error)
{
    const char *foreign = unit_is_machine(unit) ? "inverter" : "machine";
    if (json_member(json, foreign))
        return fail_key(error, foreign, "does not apply to a unit of kind \"%s\"",
                        unit_kind_names[unit->kind]);
    if (unit->rating_mva < largest_setpoint_mw(unit))
        return fail_key(error, "rating_mva", "%.10g is less than the unit's limit of %.10g MW",
                        unit->rating_mva, largest_setpoint_mw(unit));
    if (unit_is_machine(unit) && unit_rating_mva(unit, 0) == 0)
        return fail(error, "a machine whose limits are both 0 needs a \"rating_mva\"");

    unit->has_volt_var = json_member(json, "volt_var") != NULL;
    unit->has_agc = json_member(json, "agc") != NULL;
    if (unit->has_agc && unit->controlled && json_member(json, "controlled"))
        return fail_key(error, "controlled", "must be false, because the AGC moves this unit");
    unit->controlled = unit->controlled && !unit->has_agc;
    return true;
}

static bool finish_unit(void *object, const cJSON *json, const struct reading *reading,
                        struct error *error)
{
    struct unit *unit = object;
    (void)reading;

    size_t length = strlen(unit->name);
    if (length == 0 || length > LONGEST_NAME || !text_is_printable(unit->name))
        return fail_key(error, "name", "must be 1 to %d bytes of printable text", LONGEST_NAME);
    if (!unit_check_limits(unit, unit->min_mw, unit->max_mw, error))
        return false;
    if (unit->p0_mw < unit->min_mw || unit->p0_mw > unit->max_mw)
        return fail_key(error, "p0_mw", "%.10g is outside the unit's limits, %.10g to %.10g",
                        unit->p0_mw, unit->min_mw, unit->max_mw);
    return finish_equipment(unit, json, error);
}

static const struct field unit_fields[] = {
    {MEMBER(TEXT, struct unit, name), .required = true, .help = "Unique in the grid."},
    {KEYED(INTEGER, "bus", struct unit, bus_id), BUS_ID, .required = true},
    {MEMBER(CHOICE, struct unit, kind), .choices = unit_kind_names, .required = true},
    {MEMBER(NUMBER, struct unit, p0_mw), ANY_NUMBER, .required = true,
     .help = "Output at the operating point."},
    {MEMBER(NUMBER, struct unit, min_mw), ANY_NUMBER, .required = true,
     .help = "Lowest total setpoint."},
    {MEMBER(NUMBER, struct unit, max_mw), ANY_NUMBER, .required = true,
     .help = "Highest total setpoint."},
    {MEMBER(NUMBER, struct unit, droop_mw_per_hz), RANGE(1e-6, FIELD_HUGE), .required = true,
     .help = "The paper's k."},
    {MEMBER(NUMBER, struct unit, filter_rad_s), RANGE(1e-3, 1e6), .fallback = 100,
     .help = "The paper's beta: a grid-forming unit's power filter."},
    {MEMBER(NUMBER, struct unit, rating_mva), RANGE(1e-6, FIELD_HUGE), UNSET,
     .help = "The base of its per-unit data. By default it is 80% loaded at its limit."},
    {MEMBER(NUMBER, struct unit, voltage_pu), RANGE(0.75, 1.5), UNSET,
     .help = "The voltage that a grid-forming unit or a machine holds, 1 by default. "
             "A grid-following unit starts at it, in place of q0_mvar."},
    {MEMBER(NUMBER, struct unit, q0_mvar), ANY_NUMBER,
     .help = "The reactive power that a grid-following unit starts with."},
    {MEMBER(CUSTOM, struct unit, cost), .codec = &cost_codec, .required = true,
     .help = "C in C x^2 for a change of x MW, or a convex polynomial's terms, constant first."},
    {MEMBER(BOOLEAN, struct unit, controlled), .fallback = true,
     .help = "Whether the control law moves this unit's setpoint. False with an AGC."},
    {MEMBER(OBJECT, struct unit, inverter), .schema = &inverter_schema,
     .help = "For kinds gfm and gfl, on the AC and EMT plants."},
    {MEMBER(OBJECT, struct unit, volt_var), .schema = &volt_var_schema, .no_defaults = true,
     .help = "Lets a grid-following unit support its voltage. The other kinds hold theirs anyway."},
    {MEMBER(OBJECT, struct unit, machine), .schema = &machine_schema, .help = "For kind sg."},
    {MEMBER(OBJECT, struct unit, agc), .schema = &agc_schema, .no_defaults = true,
     .help = "Gives the unit automatic generation control, in place of an agent."},
    {0},
};

const struct schema unit_schema = {sizeof(struct unit), unit_fields, finish_unit};
