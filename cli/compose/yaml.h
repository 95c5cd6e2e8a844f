/* Users' text in a Compose file. */
#pragma once

#include "common/base/buffer.h"

/*
 * Appends `text`, which must be valid UTF-8, as a quoted scalar that both YAML and Compose's
 * expansion of variables give back unchanged.
 */
void yaml_append_text(struct buffer *out, const char *text);
