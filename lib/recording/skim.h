/*
 * Walks through JSON text and builds nothing, many times faster than parsing it. It is safe
 * on any bytes, but does not check that they are JSON.
 */
#pragma once

#include <stdbool.h>

#include "common/base/buffer.h"

/* A stretch of text. As a cursor, it is what has not been read yet. */
struct slice {
    const char *bytes;
    size_t length;
};

static inline struct slice slice_of(const struct buffer *buffer)
{
    return (struct slice){buffer->bytes, buffer->length};
}

/* Steps into an object. False if something else comes next. */
bool skim_enter(struct slice *cursor);

/* Reads a member's key, without its quotes. At the object's end it steps out, and is false. */
bool skim_key(struct slice *cursor, struct slice *key);

/* Steps into an object, and on to the value of one of its members. */
bool skim_find(struct slice *cursor, const char *key);

/* Steps over a value of any kind, and returns its text. */
struct slice skim_value(struct slice *cursor);

/* The same for a number. NaN for any other value. */
double skim_number(struct slice *cursor);

bool slice_is(struct slice slice, const char *text);
