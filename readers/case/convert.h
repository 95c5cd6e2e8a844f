/* Writes a case as a grid document. */
#pragma once

#include <cjson/cJSON.h>

#include "readers/case/case.h"
#include "readers/case/rules.h"

/*
 * The grid, not yet checked, of a case that case_keep_island() has passed. Its buses, lines and
 * units keep the case's order, and its "notes" say what was assumed or left out.
 */
cJSON *case_to_grid(struct power_case *source, const struct import_rules *given);
