/* What the laws that integrate the frequency into a price have in common. */
#pragma once

#include "common/base/basics.h"
#include "ofcnet/price.h"

#define INTEGRAL_TIME_CONSTANT_TICKS 25

/* The default price_max, as a multiple of the grid's largest marginal cost. */
#define PRICE_MAX_FACTOR 4

#define INTEGRAL_GAIN                                                                           \
    ROW("integral_per_hz_s", "How fast the price moves for each Hz of error.", OFCNET_EACH_BUS, \
        OFCNET_NOT_NEGATIVE)

#define PRICE_MAX_GAIN \
    ROW("price_max", "Where a price stops winding up.", OFCNET_EACH_BUS, OFCNET_POSITIVE)
