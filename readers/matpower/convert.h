/* Writes a MATPOWER case as a grid document. */
#pragma once

#include <cjson/cJSON.h>

#include "common/base/buffer.h"
#include "readers/matpower/case.h"
#include "readers/matpower/rules.h"

/*
 * The grid, not yet checked. Its buses, lines and units keep the case's order. Appends a line to
 * `notes` for each thing that it assumes or leaves out.
 */
cJSON *case_to_grid(const struct matpower_case *matpower, const struct import_rules *rules,
                    struct buffer *notes);
