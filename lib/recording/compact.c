#include "lib/recording/compact.h"

#include <endian.h>
#include <stddef.h>
#include <string.h>
#include <zlib.h>

#include "common/base/memory.h"
#include "lib/recording/format.h"

/* A later kind of digest takes another tag. Readers of this one then skip it, and read the line. */
#define TAG "ofcnet 1"
#define DAMAGED "the compact recording is damaged here"

enum {
    LEVEL = 1, /* on a frame, the levels up to 5 are slower and no smaller */
    SKIPPABLE_MAGIC = ZSTD_MAGIC_SKIPPABLE_START + 0xB,
};

/* The numbers are little-endian. The first two make it a skippable frame, which ends at the line.
 */
struct head {
    uint32_t magic;
    uint32_t skipped_size; /* of the rest of the head, and the digest */
    char tag[sizeof TAG - 1];
    uint32_t line_size;
    uint32_t body_crc;
    uint32_t head_crc; /* without it, a damaged size could pass for a cut */
};

_Static_assert(sizeof(struct head) == COMPACT_HEAD_SIZE, "the head has no padding");

void compactor_release(struct compactor *compactor)
{
    ZSTD_freeCCtx(compactor->packer);
    ZSTD_freeDCtx(compactor->unpacker);
}

static uint32_t crc_of(const void *bytes, size_t length)
{
    return htole32((uint32_t)crc32_z(0, bytes, length));
}

void compact_pack(struct compactor *compactor, struct slice line, struct buffer *out)
{
    if (!compactor->packer) {
        compactor->packer = allocated(ZSTD_createCCtx());
        ZSTD_CCtx_setParameter(compactor->packer, ZSTD_c_compressionLevel, LEVEL);
        ZSTD_CCtx_setParameter(compactor->packer, ZSTD_c_checksumFlag, 1);
    }
    size_t room = ZSTD_compressBound(line.length);
    size_t size =
        ZSTD_compress2(compactor->packer, buffer_room(out, room), room, line.bytes, line.length);
    if (ZSTD_isError(size)) /* with that much room, it can only have lacked memory */
        out_of_memory();
    buffer_grow(out, size);
}

void compact_pack_entry(struct compactor *compactor, struct slice digest, struct slice line,
                        struct buffer *out)
{
    struct head head = {.magic = htole32(SKIPPABLE_MAGIC)};
    size_t start = out->length;
    buffer_append(out, &head, sizeof head);
    compact_pack(compactor, digest, out);
    size_t line_start = out->length;
    compact_pack(compactor, line, out);

    memcpy(head.tag, TAG, sizeof head.tag);
    head.skipped_size = htole32((uint32_t)(line_start - start - offsetof(struct head, tag)));
    head.line_size = htole32((uint32_t)(out->length - line_start));
    head.body_crc = crc_of(out->bytes + start + sizeof head, out->length - start - sizeof head);
    head.head_crc = crc_of(&head, offsetof(struct head, head_crc));
    memcpy(out->bytes + start, &head, sizeof head);
}

bool compact_unpack(struct compactor *compactor, struct slice packed, struct buffer *out,
                    struct error *error)
{
    unsigned long long size = ZSTD_getFrameContentSize(packed.bytes, packed.length);
    if (size >= ZSTD_CONTENTSIZE_ERROR)
        return fail(error, DAMAGED);
    if (size > RECORDING_MAX_LINE_SIZE)
        return fail(error, RECORDING_TOO_LONG);
    if (!compactor->unpacker)
        compactor->unpacker = allocated(ZSTD_createDCtx());
    buffer_clear(out);
    if (ZSTD_decompressDCtx(compactor->unpacker, buffer_room(out, size), size, packed.bytes,
                            packed.length) != size)
        return fail(error, DAMAGED);
    buffer_grow(out, size);
    return true;
}

static struct head head_of(struct slice bytes)
{
    struct head head;
    memcpy(&head, bytes.bytes, sizeof head);
    return head;
}

static size_t line_start_of(const struct head *head)
{
    return offsetof(struct head, tag) + le32toh(head->skipped_size);
}

bool compact_is_entry(struct slice bytes)
{
    if (bytes.length < COMPACT_HEAD_SIZE)
        return false;
    struct head head = head_of(bytes);
    return le32toh(head.magic) == SKIPPABLE_MAGIC && memcmp(head.tag, TAG, sizeof head.tag) == 0;
}

bool compact_entry_size(struct slice head_bytes, size_t *size, struct error *error)
{
    struct head head = head_of(head_bytes);
    if (head.head_crc != crc_of(&head, offsetof(struct head, head_crc)) ||
        line_start_of(&head) < sizeof head)
        return fail(error, DAMAGED);
    *size = line_start_of(&head) + le32toh(head.line_size);
    return *size <= RECORDING_MAX_LINE_SIZE || fail(error, RECORDING_TOO_LONG);
}

bool compact_split_entry(struct slice entry, struct slice *digest, struct slice *line,
                         struct error *error)
{
    struct head head = head_of(entry);
    size_t line_start = line_start_of(&head);
    *digest = (struct slice){entry.bytes + sizeof head, line_start - sizeof head};
    *line = (struct slice){entry.bytes + line_start, entry.length - line_start};
    return head.body_crc == crc_of(digest->bytes, digest->length + line->length) ||
           fail(error, DAMAGED);
}
