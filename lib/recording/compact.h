/*
 * The compact recording is format 1 as a Zstandard file (RFC 8878), with each line compressed on
 * its own. Before a frame's line stands its digest, in a block that other decoders skip.
 * docs/recordings.md has the layout.
 */
#pragma once

#include <zstd.h>

#include "common/base/buffer.h"
#include "common/base/error.h"
#include "lib/recording/skim.h"

enum {
    COMPACT_HEAD_SIZE = 28
};

/* Keeps zstd's working memory between calls. A zeroed one is ready. */
struct compactor {
    ZSTD_CCtx *packer;
    ZSTD_DCtx *unpacker;
};

void compactor_release(struct compactor *compactor);

/* Appends one line, compressed. */
void compact_pack(struct compactor *compactor, struct slice line, struct buffer *out);

/* Appends an entry: a head, the compressed digest and the compressed line. */
void compact_pack_entry(struct compactor *compactor, struct slice digest, struct slice line,
                        struct buffer *out);

/* Replaces `out` with what one of the compressed parts holds. */
bool compact_unpack(struct compactor *compactor, struct slice packed, struct buffer *out,
                    struct error *error);

/* Do the bytes begin with the head of an entry? */
bool compact_is_entry(struct slice bytes);

/* From its head, the size of the whole entry. */
bool compact_entry_size(struct slice head, size_t *size, struct error *error);

/* Checks a whole entry, and finds its two compressed parts. */
bool compact_split_entry(struct slice entry, struct slice *digest, struct slice *line,
                         struct error *error);
