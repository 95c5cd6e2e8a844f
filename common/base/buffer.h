/* A growing run of bytes, always followed by a NUL. A zeroed buffer is empty and ready. */
#pragma once

#include <stddef.h>

#include "common/base/basics.h"

struct buffer {
    char *bytes; /* NULL until the first append */
    size_t length;
    size_t capacity;
};

void buffer_append(struct buffer *buffer, const void *bytes, size_t length);
void buffer_append_text(struct buffer *buffer, const char *text);
PRINTF_LIKE(2) void buffer_printf(struct buffer *buffer, const char *format, ...);

/* Appends in two steps: get room for `length` bytes, fill some, and grow by that many. */
char *buffer_room(struct buffer *buffer, size_t length);
void buffer_grow(struct buffer *buffer, size_t length);

/* These two keep the storage, so a buffer that is reused stops allocating. */
void buffer_clear(struct buffer *buffer);
void buffer_drop_front(struct buffer *buffer, size_t length);

void buffer_release(struct buffer *buffer);
