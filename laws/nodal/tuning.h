/* The gains of the nodal law. */
#pragma once

#include "common/base/basics.h"
#include "ofcnet/price.h"

enum {
    /* Of a bus. */
    INTEGRAL = OFCNET_PRICE_GAIN_COUNT,
    RESTORING_S, /* the shortest time constant that INTEGRAL can give */
    PRICE_MAX,
    SIGMA_MAX,
    ENERGY_IMPEDANCE,
    CONGESTION_IMPEDANCE,
    LIMIT_TICKS,   /* the time constant of a limit's price, before any delay */
    CROSSING_HOPS, /* how many messages in a row it takes that price to spread */

    /* Of a line. */
    WEIGHT, /* its susceptance, or a stand-in above zero */
    RELIEF, /* how far its flow falls for each unit of its own price, in MW */
    NODAL_GAIN_COUNT
};

extern const struct ofcnet_gain nodal_gains[NODAL_GAIN_COUNT];

void nodal_tune(struct ofcnet_tuning *tuning);
