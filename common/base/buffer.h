/* A growing run of bytes, always followed by a NUL. A zeroed buffer is empty and ready. */
#pragma once

#include <stddef.h>
#include <string.h>

#include "common/base/basics.h"

struct buffer {
    char *bytes; /* NULL until the first append */
    size_t length;
    size_t capacity;
};

/* For buffer_room(). */
void buffer_enlarge(struct buffer *buffer, size_t length);

/* Appends in two steps: get room for `length` bytes, fill some, and grow by that many. */
static inline char *buffer_room(struct buffer *buffer, size_t length)
{
    if (!buffer->bytes || buffer->length + length >= buffer->capacity)
        buffer_enlarge(buffer, length);
    return buffer->bytes + buffer->length;
}

static inline void buffer_grow(struct buffer *buffer, size_t length)
{
    buffer->length += length;
    buffer->bytes[buffer->length] = '\0';
}

/* These are inline because frames are made of very many short pieces, mostly of known length. */
static inline void buffer_append(struct buffer *buffer, const void *bytes, size_t length)
{
    char *room = buffer_room(buffer, length);
    if (length > 0)
        memcpy(room, bytes, length);
    buffer_grow(buffer, length);
}

static inline void buffer_append_text(struct buffer *buffer, const char *text)
{
    buffer_append(buffer, text, strlen(text));
}

PRINTF_LIKE(2) void buffer_printf(struct buffer *buffer, const char *format, ...);

/* These two keep the storage, so a buffer that is reused stops allocating. */
void buffer_clear(struct buffer *buffer);
void buffer_drop_front(struct buffer *buffer, size_t length);

void buffer_release(struct buffer *buffer);
