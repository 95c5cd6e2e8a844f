/* Changes one value of a document, as --set does. */
#pragma once

#include <cjson/cJSON.h>
#include <stdbool.h>

#include "common/base/error.h"

/*
 * Applies "PATH=VALUE". The path is keys and indices, as in events[0].inject.mw or
 * events.0.inject.mw; missing objects are made, and an index one past the end appends. The value is
 * JSON, or else a text. null removes the key or entry.
 */
bool json_assign(cJSON *document, const char *assignment, struct error *error);
