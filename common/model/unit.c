#include "common/model/unit.h"

#include <string.h>

#include "common/base/text.h"
#include "common/model/grid.h"

enum {
    LONGEST_NAME = 64
};

const char *const unit_kind_names[] = {"gfm", "gfl", NULL};

bool unit_forms_grid(const struct unit *unit)
{
    return unit->kind != UNIT_GFL;
}

double unit_inertia(const struct unit *unit, double nominal_hz)
{
    (void)nominal_hz;
    return unit->kind == UNIT_GFM ? unit->droop_mw_per_hz / unit->filter_rad_s : 0;
}

bool unit_check_limits(const struct unit *unit, double min_mw, double max_mw, struct error *error)
{
    if (min_mw > max_mw)
        return fail(error, "min_mw (%.10g) is above max_mw (%.10g)", min_mw, max_mw);
    return cost_check(&unit->cost, min_mw - unit->p0_mw, max_mw - unit->p0_mw, error);
}

static bool finish_unit(void *object, const cJSON *json, const struct reading *reading,
                        struct error *error)
{
    const struct unit *unit = object;
    (void)json;
    (void)reading;

    size_t length = strlen(unit->name);
    if (length == 0 || length > LONGEST_NAME || !text_is_printable(unit->name))
        return fail_key(error, "name", "must be 1 to %d bytes of printable text", LONGEST_NAME);
    if (!unit_check_limits(unit, unit->min_mw, unit->max_mw, error))
        return false;
    if (unit->p0_mw < unit->min_mw || unit->p0_mw > unit->max_mw)
        return fail_key(error, "p0_mw", "%.10g is outside the unit's limits, %.10g to %.10g",
                        unit->p0_mw, unit->min_mw, unit->max_mw);
    return true;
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
    {MEMBER(NUMBER, struct unit, voltage_pu), RANGE(0.5, 1.5), .fallback = 1,
     .help = "The voltage that a grid-forming unit holds."},
    {MEMBER(NUMBER, struct unit, q0_mvar), ANY_NUMBER,
     .help = "The reactive power that a grid-following unit holds."},
    {MEMBER(CUSTOM, struct unit, cost), .codec = &cost_codec, .required = true,
     .help = "C in C x^2 for a change of x MW, or a convex polynomial's terms, constant first."},
    {MEMBER(BOOLEAN, struct unit, controlled), .fallback = true,
     .help = "Whether the control law moves this unit's setpoint."},
    {0},
};

const struct record unit_record = {sizeof(struct unit), unit_fields, finish_unit};
