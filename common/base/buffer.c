#include "common/base/buffer.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/memory.h"

enum {
    TYPICAL_PRINT_SIZE = 64
};

void buffer_enlarge(struct buffer *buffer, size_t length)
{
    size_t needed = buffer->length + length + 1;
    buffer->capacity = needed + needed / 2;
    buffer->bytes = reallocate(buffer->bytes, buffer->capacity, 1);
}

void buffer_printf(struct buffer *buffer, const char *format, ...)
{
    size_t length = TYPICAL_PRINT_SIZE;
    size_t room = 0;
    do {
        buffer_room(buffer, length);
        room = buffer->capacity - buffer->length;
        va_list arguments;
        va_start(arguments, format);
        length = (size_t)vsnprintf(buffer->bytes + buffer->length, room, format, arguments);
        va_end(arguments);
    } while (length >= room);
    buffer->length += length;
}

void buffer_clear(struct buffer *buffer)
{
    buffer_drop_front(buffer, buffer->length);
}

void buffer_drop_front(struct buffer *buffer, size_t length)
{
    if (length == 0)
        return;
    buffer->length -= length;
    memmove(buffer->bytes, buffer->bytes + length, buffer->length + 1);
}

void buffer_release(struct buffer *buffer)
{
    free(buffer->bytes);
    *buffer = (struct buffer){0};
}
