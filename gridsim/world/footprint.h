/* The memory that messages under way will take, so that a run which cannot fit is refused early. */
#pragma once

#include "gridsim/world/faults.h"

/* With all of the scenario's events. */
bool footprint_check_scenario(const struct scenario *scenario, bool has_end, struct error *error);

/* For one more event, on top of the faults in force. */
bool footprint_check_event(const struct scenario *scenario, const struct faults *faults,
                           const struct event *event, int64_t tick_count, struct error *error);
