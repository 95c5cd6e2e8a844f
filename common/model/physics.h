/* How a scenario wants its grid simulated: its "plant" and its "physics" section. */
#pragma once

#include "common/json/schema.h"

enum plant_kind {
    PLANT_LINEAR,
    PLANT_AC,
    PLANT_EMT,
    PLANT_EXTERNAL,
    PLANT_MODBUS,
};

/* What a kind of plant can do. Code outside a plant asks this, and never tests the kind. */
struct plant_traits {
    bool is_linear;     /* and lossless, so the optimum does not depend on the state */
    bool has_voltages;  /* and reactive power */
    bool has_governors; /* a machine follows its setpoint through its governor, not at once */
    bool has_waveforms; /* with the transients of every inductor and capacitor */
    bool is_remote;     /* it is outside this process, and only gridsim can reach it */
    bool is_equipment;  /* it is not simulated, so no event can disturb it */
};

/* Both by kind. */
extern const char *const plant_names[];
extern const struct plant_traits plant_traits[];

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
    bool is_static; /* only the flows are wanted, so the grid need not be stable; not a key */
    double timeout_s;

    /* No file can set these. gridsim does, from its command line; see gridsim/remote/remote.h. */
    const struct plant_model *remote_model;
    struct remote *remote;
};

extern const struct schema physics_schema;
