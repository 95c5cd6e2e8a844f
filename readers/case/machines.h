/* The generators of a case that stay machines. */
#pragma once

#include <cjson/cJSON.h>

#include "readers/case/inverters.h"

/* Makes a machine of each generator that is not known to be an inverter. */
void case_keep_machines(struct power_case *source);

/* Adds a machine's rating and data to its unit. `choice` has its output and its limits. */
void machine_describe(struct power_case *source, const struct inverter *choice, cJSON *unit);
