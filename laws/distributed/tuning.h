/* The gains of the distributed law, under either coupling. */
#pragma once

#include "laws/local.h"

enum {
    /* Of a bus. */
    EPS_MU = LOCAL_GAIN_COUNT,
    EPS_PSI,
    EPS_SIGMA,
    WAVE_SMOOTHING,
    SIGMA_MAX,
    SIGMA_MAX_DEGRADED,
    FLOW_TRIM_S,
    PRICE_MAX,

    /* Of a line. */
    R_MU,
    R_PSI,
    ALPHA_SIGMA,

    /* What those of the lines follow from. */
    MEAN_R_MU,
    REACTANCE_EXPONENT,
    IMPEDANCE_RATIO,
    DISTRIBUTED_GAIN_COUNT
};

extern const struct ofcnet_gain distributed_gains[DISTRIBUTED_GAIN_COUNT];

void distributed_tune(struct ofcnet_tuning *tuning);
