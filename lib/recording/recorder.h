/* Writes a recording. Each call flushes whole lines, so a killed run loses at most the last. */
#pragma once

#include <stdio.h>

#include "lib/recording/compact.h"
#include "lib/recording/digest.h"
#include "lib/score/score.h"

struct recorder {
    FILE *file;
    bool is_compact;

    /* Private. */
    struct arena arena;
    struct buffer line;
    struct digest digest;
    struct buffer digest_bytes;
    struct buffer packed;
    struct compactor compactor;
};

/* The file's name decides its form. The file stays the caller's. */
void recorder_init(struct recorder *recorder, FILE *file, const char *name,
                   const struct scenario *scenario);
void recorder_release(struct recorder *recorder);

/* Each is false if the file did not take everything. */
bool recorder_begin(struct recorder *recorder, const struct scenario *scenario);

/* `frame` is one line of JSON, with its line feed. The commands that it reports go before it. */
bool recorder_frame(struct recorder *recorder, const char *frame, size_t length);

bool recorder_end(struct recorder *recorder, const struct summary *summary);

/* Any line of format 1 as it stands, with its line feed. */
bool recorder_line(struct recorder *recorder, struct slice line);
