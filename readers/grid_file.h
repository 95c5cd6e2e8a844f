/* The files that a scenario's "grid" may name: a JSON grid, or a case ending in .m or .raw. */
#pragma once

#include <cjson/cJSON.h>

#include "common/base/error.h"
#include "readers/case/case.h"
#include "readers/case/rules.h"

/* The file as a grid document, not yet checked. NULL on failure, with an error that names it. */
cJSON *grid_file_read(const char *path, struct error *error);

/* "MATPOWER" or "PSS/E" if this is the name of such a case, and otherwise NULL. */
const char *grid_file_case_format(const char *path);

/*
 * Fills an empty case from a file of either format, whatever its name, ready for case_to_grid().
 * Errors name the file. Release the case whatever the result.
 */
bool grid_file_read_case(struct power_case *source, const char *path,
                         const struct import_rules *rules, struct error *error);
