/* The local law, for the distributed law to fall back on. Its table must begin with these gains. */
#pragma once

#include "common/base/basics.h"
#include "ofcnet/price.h"

enum {
    EPS_MU_LOCAL = OFCNET_PRICE_GAIN_COUNT,
    LOCAL_GAIN_COUNT
};

#define LOCAL_GAINS                                                                            \
    OFCNET_PRICE_GAINS,                                                                        \
        ROW("eps_mu_local", "Rate of mu under the local law, and at a bus with no live link.", \
            OFCNET_EACH_BUS, OFCNET_POSITIVE, .fallback = 1)

extern const struct ofcnet_law local_law;
