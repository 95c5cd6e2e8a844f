/* A recording is JSON Lines: a header, commands and frames, an end. See docs/recordings.md. */
#pragma once

#include <stddef.h>

#define RECORDING_KIND "ofcnet recording"
#define RECORDING_COMPACT_SUFFIX ".ofrec"

#define RECORDING_MAX_LINE_SIZE ((size_t)RECORDING_MAX_LINE_MEGABYTES << 20)
#define RECORDING_TOO_LONG "longer than the limit of %d MB", RECORDING_MAX_LINE_MEGABYTES

enum {
    RECORDING_FORMAT = 1,
    RECORDING_MAX_LINE_MEGABYTES = 128
};
