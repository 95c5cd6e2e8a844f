/* What a study can record of a run, tick by tick. */
#pragma once

#include "cli/render/chart.h"
#include "gridsim/world/world.h"
#include "lib/optimum/optimum.h"

/* What a signal is of. Its members are indices of units, buses or line ends. */
enum scope {
    SCOPE_GRID,
    SCOPE_UNIT,
    SCOPE_BUS,
    SCOPE_LINE,
};

/* Exactly one of the two readers is set. Each gives NaN where there is no value. */
struct signal {
    const char *name;
    const char *axis_label;
    enum scope scope;
    double (*read)(const struct world *world, size_t member);
    double (*read_optimum)(const struct optimum *optimum, size_t member);
    enum stroke stroke;
    bool needs_status;
    bool needs_voltages;
};

/* In JSON a signal is its name; in a struct, a `const struct signal *`. */
extern const struct codec signal_codec;
