/* Chooses the inverter that stands in for each generator of a case. */
#pragma once

#include <math.h>

#include "common/base/buffer.h"
#include "readers/case/case.h"
#include "readers/case/rules.h"

struct inverter {
    const struct case_generator *generator;
    bool forms_grid;
    double p0_mw;
    double min_mw;
    double max_mw;
    double rating_mw;
    double droop_mw_per_hz;
    double voltage_pu; /* NAN at a PQ bus */
    double volt_var_response_s;
    struct ofcnet_cost cost; /* in the change from p0_mw */
};

struct fleet {
    struct inverter *inverters; /* one for each generator; the caller frees them */
    size_t count;
    size_t slack; /* index into the case's buses */
};

/* Such a unit may also form the grid instead, without changing the power flow. */
static inline bool inverter_has_volt_var(const struct inverter *inverter)
{
    return !isnan(inverter->voltage_pu) && !inverter->forms_grid &&
           !inverter->generator->is_machine;
}

/* Appends a line to `notes` for each thing that it assumes. */
struct fleet fleet_choose(const struct power_case *source, const struct import_rules *rules,
                          struct buffer *notes);
