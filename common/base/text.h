/* Text as people bring it: in any Unicode encoding, and sometimes misspelt. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "common/base/buffer.h"
#include "common/base/error.h"

/* Converts UTF-16 and UTF-32 to UTF-8 and drops a byte-order mark. Other bytes stay as they are. */
bool text_decode(struct buffer *text, struct error *error);

/* Does this byte of UTF-8 belong to the same character as the one before it? */
static inline bool text_is_continuation(char byte)
{
    return ((unsigned char)byte & 0xc0) == 0x80;
}

/* The length of the longest prefix that is valid UTF-8. */
size_t text_valid_prefix(const char *text, size_t length);

/* Valid UTF-8 with no control characters? */
bool text_is_printable(const char *text);

/* Replaces whatever text_is_printable() objects to with '?'. */
void text_make_printable(char *text);

/* Finds the known word that a misspelt one most likely meant. Set `typed`, then offer each word. */
struct spelling {
    const char *typed;
    const char *nearest; /* NULL while nothing is close */
    size_t distance;
};

void spelling_offer(struct spelling *spelling, const char *known);

/* Fails with `unknown KIND "typed"`, and the suggestion if there is one. */
void spelling_explain(const struct spelling *spelling, const char *kind, struct error *error);
#define fail_unknown(spelling, kind, error) (spelling_explain(spelling, kind, error), false)
