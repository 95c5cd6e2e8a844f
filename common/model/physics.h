/* How a scenario wants its grid simulated: its "plant" and its "physics" section. */
#pragma once

#include "common/json/record.h"

enum plant_kind {
    PLANT_LINEAR,
};

extern const char *const plant_names[];

struct physics {
    double step_us; /* NaN for the plant's default */
};

extern const struct record physics_record;
