/* How a scenario wants its grid simulated: its "plant" and its "physics" section. */
#pragma once

#include "common/json/schema.h"

enum plant_kind {
    PLANT_LINEAR,
    PLANT_AC,
    PLANT_EMT,
};

extern const char *const plant_names[];

/* Each is the power of the voltage that such a load's demand goes with. */
enum load_model {
    LOAD_POWER,
    LOAD_CURRENT,
    LOAD_IMPEDANCE,
};

struct physics {
    double step_us; /* NaN for the plant's default */
    enum load_model loads;
    double load_recovery_s;
};

extern const struct schema physics_schema;
