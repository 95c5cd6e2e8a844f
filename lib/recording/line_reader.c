#include "lib/recording/line_reader.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lib/recording/format.h"

#define GZIP_MAGIC "\x1f\x8b"
#define ZSTD_MAGIC "\x28\xb5\x2f\xfd"
#define SKIPPABLE_MAGIC_END "\x2a\x4d\x18" /* after a byte that varies */

enum {
    CHUNK_SIZE = 128 << 10,
    GZIP_WINDOW_BITS = MAX_WBITS + 16, /* the 16 asks zlib for gzip's header */
    FEWEST_LOST_BYTES = 16,
};

static struct slice waiting(const struct queue *queue)
{
    return (struct slice){queue->buffer.bytes + queue->start, queue->buffer.length - queue->start};
}

/* Room at the queue's end, which buffer_grow() then takes. */
static char *make_room(struct queue *queue, size_t size)
{
    buffer_drop_front(&queue->buffer, queue->start);
    queue->start = 0;
    return buffer_room(&queue->buffer, size);
}

/* Reads on until `size` bytes wait in the queue, or the file is over. */
static bool fill(struct line_reader *reader, struct queue *queue, size_t size, struct error *error)
{
    while (waiting(queue).length < size && reader->position < reader->size) {
        off_t rest = reader->size - reader->position;
        size_t wanted = rest < CHUNK_SIZE ? (size_t)rest : CHUNK_SIZE;
        ssize_t length =
            pread(fileno(reader->file), make_room(queue, wanted), wanted, reader->position);
        if (length < 0)
            return fail(error, "%s", strerror(errno));
        if (length == 0)
            reader->size = reader->position;
        buffer_grow(&queue->buffer, (size_t)length);
        reader->position += length;
    }
    return true;
}

/* The decoders move some of `input` into `text`. Once they move nothing, the file is over. */
static bool decode_zstd(struct line_reader *reader, struct error *error)
{
    struct slice input = waiting(&reader->input);
    ZSTD_inBuffer in = {input.bytes, input.length};
    ZSTD_outBuffer out = {make_room(&reader->text, CHUNK_SIZE), CHUNK_SIZE};
    size_t result = ZSTD_decompressStream(reader->zstd, &out, &in);
    if (ZSTD_isError(result))
        return fail(error, "the compressed file is damaged here (%s)", ZSTD_getErrorName(result));
    reader->is_within_frame = result > 0;
    reader->input.start += in.pos;
    buffer_grow(&reader->text.buffer, out.pos);
    return true;
}

static bool decode_gzip(struct line_reader *reader, struct error *error)
{
    struct slice input = waiting(&reader->input);
    z_stream *gzip = &reader->gzip;
    gzip->next_in = (Bytef *)input.bytes;
    gzip->avail_in = (uInt)input.length;
    gzip->next_out = (Bytef *)make_room(&reader->text, CHUNK_SIZE);
    gzip->avail_out = CHUNK_SIZE;
    int result = inflate(gzip, Z_NO_FLUSH);
    if (result != Z_OK && result != Z_STREAM_END && result != Z_BUF_ERROR)
        return fail(error, "the compressed file is damaged here (%s)",
                    gzip->msg ? gzip->msg : zError(result));
    reader->input.start += input.length - gzip->avail_in;
    buffer_grow(&reader->text.buffer, CHUNK_SIZE - gzip->avail_out);
    if (result == Z_STREAM_END) /* another member may follow */
        inflateReset(gzip);
    return true;
}

/* A power cut can leave NULs for the last bytes of a file. They are a cut, and no damage. */
static void leave_out_lost_bytes(struct line_reader *reader)
{
    char block[BUFSIZ];
    off_t end = reader->size;
    size_t length = 0;
    while (length == 0 && end > 0 && reader->size - end < (off_t)RECORDING_MAX_LINE_SIZE) {
        length = end < BUFSIZ ? (size_t)end : BUFSIZ;
        if (pread(fileno(reader->file), block, length, end - (off_t)length) != (ssize_t)length)
            return;
        for (; length > 0 && block[length - 1] == '\0'; length--)
            end--;
    }
    if (reader->size - end >= FEWEST_LOST_BYTES)
        reader->size = end;
}

static void choose_decoder(struct line_reader *reader)
{
    char start[sizeof ZSTD_MAGIC] = "";
    if (pread(fileno(reader->file), start, strlen(ZSTD_MAGIC), 0) < 0)
        return;
    if (strcmp(start, ZSTD_MAGIC) == 0 || strcmp(start + 1, SKIPPABLE_MAGIC_END) == 0) {
        reader->zstd = allocated(ZSTD_createDStream());
        reader->decode = decode_zstd;
    } else if (strncmp(start, GZIP_MAGIC, strlen(GZIP_MAGIC)) == 0) {
        if (inflateInit2(&reader->gzip, GZIP_WINDOW_BITS) != Z_OK)
            out_of_memory();
        reader->decode = decode_gzip;
    }
}

bool line_reader_open(struct line_reader *reader, const char *path, struct error *error)
{
    struct stat status = {0};
    *reader = (struct line_reader){0};
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
        return fail(error, "a recording must be an ordinary file");
    reader->file = fopen(path, "rbe");
    if (!reader->file)
        return fail(error, "%s", strerror(errno));
    reader->size = status.st_size;
    make_room(&reader->input, CHUNK_SIZE);
    make_room(&reader->text, CHUNK_SIZE);
    choose_decoder(reader);
    if (reader->decode)
        leave_out_lost_bytes(reader);
    return true;
}

void line_reader_close(struct line_reader *reader)
{
    if (reader->file)
        fclose(reader->file);
    inflateEnd(&reader->gzip);
    ZSTD_freeDStream(reader->zstd);
    compactor_release(&reader->compactor);
    buffer_release(&reader->input.buffer);
    buffer_release(&reader->text.buffer);
    buffer_release(&reader->digest);
}

static enum line_status read_entry(struct line_reader *reader, struct error *error)
{
    size_t size = 0;
    if (!compact_entry_size(waiting(&reader->input), &size, error) ||
        !fill(reader, &reader->input, size, error))
        return LINE_FAILED;
    if (waiting(&reader->input).length < size)
        return LINE_MISSING;

    struct slice entry = {waiting(&reader->input).bytes, size};
    struct slice digest;
    reader->input.start += size;
    bool is_read = compact_split_entry(entry, &digest, &reader->packed_line, error) &&
                   compact_unpack(&reader->compactor, digest, &reader->digest, error);
    return is_read ? LINE_WHOLE : LINE_FAILED;
}

/* Where in the file the first of the waiting bytes is. */
static off_t offset_of(const struct line_reader *reader, const struct queue *queue)
{
    return reader->position - (off_t)waiting(queue).length;
}

/* Lengthens `text`, or at least moves on in the file. LINE_WHOLE stands for either. */
static enum line_status read_text(struct line_reader *reader, struct error *error)
{
    size_t length = waiting(&reader->text).length;
    off_t offset = offset_of(reader, &reader->input);
    if (reader->decode ? !reader->decode(reader, error)
                       : !fill(reader, &reader->text, length + 1, error))
        return LINE_FAILED;
    bool has_moved =
        waiting(&reader->text).length > length || offset_of(reader, &reader->input) > offset;
    return has_moved ? LINE_WHOLE : LINE_MISSING;
}

static bool is_at_entry(const struct line_reader *reader)
{
    return reader->zstd && !reader->is_within_frame && waiting(&reader->text).length == 0 &&
           compact_is_entry(waiting(&reader->input));
}

enum line_status line_reader_next(struct line_reader *reader, struct error *error)
{
    reader->number++;
    reader->packed_line = (struct slice){0};
    buffer_clear(&reader->digest);

    enum line_status status = LINE_WHOLE;
    for (size_t searched = 0; status == LINE_WHOLE; status = read_text(reader, error)) {
        struct slice *line = &reader->line;
        *line = waiting(&reader->text);
        const char *feed = memchr(line->bytes + searched, '\n', line->length - searched);
        if (feed) {
            line->length = (size_t)(feed + 1 - line->bytes);
            reader->text.start += line->length;
            return LINE_WHOLE;
        }
        searched = line->length;
        if (searched > RECORDING_MAX_LINE_SIZE) {
            error_set(error, RECORDING_TOO_LONG);
            return LINE_FAILED;
        }
        if (reader->decode && !fill(reader, &reader->input, COMPACT_HEAD_SIZE, error))
            return LINE_FAILED;
        if (is_at_entry(reader))
            return read_entry(reader, error);
    }
    reader->line = waiting(&reader->text);
    return status;
}

/* The text's queue is empty at an entry, so it can lend its buffer. */
static bool unpack_line(struct line_reader *reader, struct slice packed, struct error *error)
{
    struct buffer *text = &reader->text.buffer;
    bool is_unpacked = compact_unpack(&reader->compactor, packed, text, error);
    reader->line = (struct slice){text->bytes, text->length};
    reader->text.start = text->length;
    return is_unpacked;
}

bool line_reader_unpack(struct line_reader *reader, struct error *error)
{
    return !reader->packed_line.bytes || unpack_line(reader, reader->packed_line, error);
}

double line_reader_share(const struct line_reader *reader)
{
    return reader->size > 0 ? (double)reader->position / (double)reader->size : 1;
}

struct line_place line_reader_keep(struct line_reader *reader, struct arena *arena)
{
    size_t size = reader->decode ? reader->packed_line.length : reader->line.length;
    const struct queue *queue = reader->decode ? &reader->input : &reader->text;
    if (size > 0)
        return (struct line_place){NULL, offset_of(reader, queue) - (off_t)size, size};

    struct buffer packed = {0};
    compact_pack(&reader->compactor, reader->line, &packed);
    struct line_place place = {
        .copy = memcpy(ARENA_NEW(arena, char, packed.length), packed.bytes, packed.length),
        .size = packed.length,
    };
    buffer_release(&packed);
    return place;
}

bool line_reader_fetch(struct line_reader *reader, struct line_place place, struct error *error)
{
    if (place.copy)
        return unpack_line(reader, (struct slice){place.copy, place.size}, error);
    char *bytes = make_room(&reader->input, place.size);
    if (pread(fileno(reader->file), bytes, place.size, place.offset) != (ssize_t)place.size)
        return fail(error, "the file has become shorter");
    reader->line = (struct slice){bytes, place.size};
    return !reader->decode || unpack_line(reader, reader->line, error);
}
