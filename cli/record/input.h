/* A recording as the input of a command, which tells its user how the reading goes. */
#pragma once

#include "lib/recording/recording.h"

/* These are recording_open() and recording_scan(). The second also logs where a recording is cut.
 */
bool input_open(struct recording *recording, const char *path, struct error *error);
bool input_scan(struct recording *recording, struct scan scan, struct error *error);

/* Would writing to this path destroy the recording? */
bool input_is_at(const struct recording *recording, const char *path);
