/* Writes a recording. Each call flushes whole lines, so a killed run loses at most the last. */
#pragma once

#include <stdio.h>

#include "lib/score/score.h"

/* Each is false if the file did not take everything. */
bool recorder_begin(FILE *file, const struct scenario *scenario);

/* `frame` is one line of JSON, with its line feed. The commands that it reports go before it. */
bool recorder_frame(FILE *file, const char *frame, size_t length);

bool recorder_end(FILE *file, const struct summary *summary);
