/* The dynamic models of PSS/E that ofcnet knows, and what it takes from each. */
#pragma once

#include "readers/case/case.h"
#include "readers/psse/record.h"

/* A grid's units must have some droop, so a machine that has none gets the least. */
#define NO_DROOP_MW_PER_HZ 1e-6

/* A generator has at most one model in each role. */
enum model_role {
    ROLE_MACHINE,
    ROLE_EXCITER,
    ROLE_GOVERNOR,
    ROLE_CONVERTER,
    ROLE_COUNT
};

/* A model's record on its way into a generator, which has `machine` unless it is a converter. */
struct mapping {
    struct power_case *source;
    struct case_generator *generator;
    const struct record *record;
    const char *model_name;
};

struct model {
    const char *names; /* parted by spaces; one that ends in * stands for all that start so */
    enum model_role role;
    void (*map)(const struct mapping *mapping);
    const char *layout; /* of its parameters; NULL if none is read */
};

/* NULL if ofcnet does not know it. */
const struct model *model_find(const char *name);
