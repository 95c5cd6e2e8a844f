/* The files that a scenario's "grid" may name: a JSON grid, or a MATPOWER case ending in .m. */
#pragma once

#include <cjson/cJSON.h>

#include "common/base/error.h"

/* The file as a grid document, not yet checked. NULL on failure, with an error that names it. */
cJSON *grid_file_read(const char *path, struct error *error);

/* Is this the name of a MATPOWER case? */
bool grid_file_is_case(const char *path);
