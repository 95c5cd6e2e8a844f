/* A ready scenario for an imported grid: one step of load. */
#pragma once

#include "common/model/grid.h"
#include "readers/case/case.h"

struct step_rules {
    double percent; /* of the total load */
    int bus_id;     /* 0 for the bus with the largest load */
    int rating;     /* 0 for no line limits, else 1, 2 or 3 for the case's rateA, B or C */
};

/*
 * The scenario, with null in the place of its grid, which was made from `source`. Appends its
 * assumptions to `notes`. NULL on failure.
 */
cJSON *step_scenario(const struct power_case *source, const struct grid *grid,
                     const struct step_rules *rules, struct buffer *notes, struct error *error);
