#include "common/model/physics.h"

const char *const plant_names[] = {"linear", NULL};

static const struct field physics_fields[] = {
    {MEMBER(NUMBER, struct physics, step_us), RANGE(1, 1e7), UNSET,
     .help = "The longest integration step; each plant has its own default."},
    {0},
};
const struct record physics_record = {sizeof(struct physics), physics_fields, NULL};
