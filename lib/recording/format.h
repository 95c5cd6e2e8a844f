/* A recording is JSON Lines: a header, commands and frames, an end. See docs/recordings.md. */
#pragma once

#define RECORDING_KIND "ofcnet recording"

/* A frame's line is the frame between these two. */
#define FRAME_LINE_HEAD "{\"frame\":"
#define FRAME_LINE_TAIL "}\n"

enum {
    RECORDING_FORMAT = 1,
    RECORDING_MAX_LINE_MEGABYTES = 128
};
