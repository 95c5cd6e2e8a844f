/* Reads a recording's lines, whether the file is plain, compact, or compressed by gzip or zstd. */
#pragma once

#include <stdio.h>
#include <sys/types.h>
#include <zlib.h>

#include "common/base/memory.h"
#include "lib/recording/compact.h"

enum line_status {
    LINE_WHOLE,
    LINE_MISSING, /* the file ends here, or within the line */
    LINE_FAILED,
};

/* Bytes that wait to be read. */
struct queue {
    struct buffer buffer;
    size_t start;
};

struct line_reader {
    FILE *file;
    off_t size;
    size_t number;     /* of the line that was read last, from 1 */
    struct slice line; /* with its line feed. Empty if it has a digest; see line_reader_unpack() */
    struct buffer digest; /* empty if the line has none */

    /* Private. */
    bool (*decode)(struct line_reader *reader, struct error *error); /* NULL for a plain file */
    off_t position;                                                  /* of the end of `input` */
    struct queue input;
    struct queue text;
    struct slice packed_line;
    struct compactor compactor;
    ZSTD_DStream *zstd;
    bool is_within_frame; /* of zstd's, in which no entry can begin */
    z_stream gzip;
};

/* Where a line can be had again. */
struct line_place {
    const char *copy; /* NULL if it is at `offset` in the file */
    off_t offset;
    size_t size;
};

/* Close it whatever the result. It reads as much of the file as there is at this moment. */
bool line_reader_open(struct line_reader *reader, const char *path, struct error *error);
void line_reader_close(struct line_reader *reader);

/* The line lasts until the next call. If it is missing, `line` is as much as there is of it. */
enum line_status line_reader_next(struct line_reader *reader, struct error *error);

/* Fills in `line`, if it came with a digest. */
bool line_reader_unpack(struct line_reader *reader, struct error *error);

/* How much of the file has been read, from 0 to 1. */
double line_reader_share(const struct line_reader *reader);

/* A compressed stream has no way back, so its line is compressed anew, into `arena`. */
struct line_place line_reader_keep(struct line_reader *reader, struct arena *arena);

/* Makes a line that was kept the reader's `line`. Reading on is not possible after this. */
bool line_reader_fetch(struct line_reader *reader, struct line_place place, struct error *error);
