/*
 * What ofcnet uses of SunSpec's information models. A device's map is a marker, then a chain of
 * models, each an id and a length followed by its points. A point's offset counts from its model's
 * id, its high word comes first, and its value is its raw number times ten to its scale factor.
 */
#pragma once

#include "gridsim/remote/modbus/point.h"

#define WATTS_PER_MW 1e6

enum {
    SUNSPEC_BASE = 40000,
    SUNSPEC_MARKER = 0x53756e53, /* "SunS" */
    SUNSPEC_MARKER_SIZE = 2,
    SUNSPEC_HEADER_SIZE = 2,
    SUNSPEC_END_ID = 0xffff,
    SUNSPEC_LARGEST_EXPONENT = 10,

    /* The first register of a point that the device does not have. */
    SUNSPEC_NO_SIGNED = 0x8000,
    SUNSPEC_NO_UNSIGNED = 0xffff,
};

/* A model's size includes its header. */
enum {
    COMMON_ID = 1,
    COMMON_MANUFACTURER = 2,
    COMMON_MODEL = 18,
    COMMON_VERSION = 42,
    COMMON_SERIAL_NUMBER = 50,
    COMMON_DEVICE_ADDRESS = 66,
    COMMON_SIZE = 68,
};

enum {
    MEASUREMENT_ID = 701,
    MEASUREMENT_AC_TYPE = 2,
    MEASUREMENT_STATE = 3,
    MEASUREMENT_CONNECTION = 5,
    MEASUREMENT_W = 10,
    MEASUREMENT_HZ = 17,
    MEASUREMENT_HZ_SF = 115,
    MEASUREMENT_W_SF = 116,
    MEASUREMENT_SIZE = 155,
};

enum {
    CAPACITY_ID = 702,
    CAPACITY_W_MAX_RATING = 2,
    CAPACITY_W_MAX = 26,
    CAPACITY_W_SF = 45,
    CAPACITY_SIZE = 52,
};

/* The points whose names in SunSpec begin with WSet. */
enum {
    CONTROLS_ID = 704,
    CONTROLS_ENABLE = 22,
    CONTROLS_IN_WATTS = 23,
    CONTROLS_W = 24,
    CONTROLS_W_ON_REVERT = 26,
    CONTROLS_PERCENT = 28,
    CONTROLS_PERCENT_ON_REVERT = 29,
    CONTROLS_ENABLE_ON_REVERT = 30,
    CONTROLS_REVERT_S = 31,
    CONTROLS_REMAINING_S = 33,
    CONTROLS_W_SF = 55,
    CONTROLS_PERCENT_SF = 56,
    CONTROLS_SIZE = 67,
};

static inline struct point sunspec_point(int address, enum point_type type, double scale)
{
    return (struct point){address, type, HIGH_WORD_FIRST, HOLDING_REGISTERS, scale};
}
