/* Every agent's gains: those that the scenario sets, and defaults that follow from the grid. */
#pragma once

#include "common/model/scenario.h"
#include "common/wire/briefing.h"

struct gains {
    struct bus_gains *buses;
    struct line_gains *lines;
    struct unit_gains *units;
};

void gains_choose(struct gains *gains, struct arena *arena, const struct scenario *scenario);
