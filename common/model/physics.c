#include "common/model/physics.h"

const char *const plant_names[] = {"linear", "ac", "emt", "external", "modbus", NULL};
const struct plant_traits plant_traits[] = {
    [PLANT_LINEAR] = {.is_linear = true},
    [PLANT_AC] = {.has_voltages = true, .has_governors = true},
    [PLANT_EMT] = {.has_voltages = true, .has_governors = true, .has_waveforms = true},
    [PLANT_EXTERNAL] = {.has_voltages = true, .has_governors = true, .is_remote = true},
    [PLANT_MODBUS] = {.has_governors = true, .is_remote = true, .is_equipment = true},
};

static const char *const load_model_names[] = {"power", "current", "impedance", NULL};

static const struct field physics_fields[] = {
    {MEMBER(NUMBER, struct physics, step_us), RANGE(1, 1e7), UNSET,
     .help = "The longest integration step; each plant has its own default."},
    {MEMBER(CHOICE, struct physics, loads), .choices = load_model_names,
     .help = "What loads hold constant as the voltage moves, on the AC and EMT plants."},
    {MEMBER(NUMBER, struct physics, load_recovery_s), RANGE(0.005, 1000), .fallback = 0.02,
     .help = "The time constant with which a load regains its power or current."},
    {MEMBER(NUMBER, struct physics, timeout_s), RANGE(0.01, 3600), .fallback = 10,
     .help = "How long an external plant may take to answer, or lag behind the wall clock."},
    {0},
};
const struct schema physics_schema = {sizeof(struct physics), physics_fields, NULL};
