/* Writes a MATPOWER case as a grid document. */
#pragma once

#include <cjson/cJSON.h>

#include "common/base/buffer.h"
#include "readers/case/case.h"
#include "readers/case/rules.h"

/*
 * The grid, not yet checked. Its buses, lines and units keep the case's order. Appends a line to
 * `notes` for each thing that it assumes or leaves out.
 */
cJSON *case_to_grid(const struct power_case *source, const struct import_rules *rules,
                    struct buffer *notes);
