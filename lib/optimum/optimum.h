/*
 * The central optimum (equation 6) that the laws are judged against.
 *
 * The problem is posed about a state of the grid: the units' present output is what must be
 * supplied, and flows move from their present values as the DC model says. That is exact on the
 * linear plant, and takes in the losses of the moment on the others.
 */
#pragma once

#include "common/model/scenario.h"
#include "common/model/state.h"

enum optimum_status {
    OPTIMUM_FOUND,
    OPTIMUM_INFEASIBLE,
    OPTIMUM_FAILED,
};

struct optimum {
    double allowed_shortfall_mw; /* set by the caller: headroom that may be missing; 0 at first */

    enum optimum_status status;
    struct error reason;  /* unless it was found */
    double cost;          /* NaN unless it was found, and then the arrays mean nothing */
    double *setpoints_mw; /* by unit */
    double *bus_prices;   /* by bus: the cost of one more MW of load there, which is -mu */
    double *flows_mw;     /* by line limit, from the bus that it names first */
    double *line_prices;  /* by line limit: sigma+ minus sigma- */
};

/* Its arrays live in `arena`, and it can be solved again and again. */
struct optimum *optimum_create(struct arena *arena, const struct scenario *scenario);

void optimum_solve(struct optimum *optimum, const struct scenario *scenario,
                   const struct grid_state *state);
