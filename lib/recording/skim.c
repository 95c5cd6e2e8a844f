#include "lib/recording/skim.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    NUMBER_SIZE = 64
};

static struct slice take(struct slice *cursor, size_t length)
{
    struct slice taken = {cursor->bytes, length};
    *cursor = (struct slice){cursor->bytes + length, cursor->length - length};
    return taken;
}

static bool is_space(char byte)
{
    return byte == ' ' || byte == '\t' || byte == '\r' || byte == '\n';
}

/* The next byte that is no space, or NUL at the end. */
static char peek(struct slice *cursor)
{
    while (cursor->length > 0 && is_space(*cursor->bytes))
        take(cursor, 1);
    if (cursor->length == 0)
        return '\0';
    return *cursor->bytes;
}

static bool accept(struct slice *cursor, char byte)
{
    return peek(cursor) == byte && take(cursor, 1).length > 0;
}

/* The place of the quote that ends a string whose contents begin at `place`, or else the end. */
static size_t closing_quote(struct slice text, size_t place)
{
    while (place < text.length && text.bytes[place] != '"')
        place += text.bytes[place] == '\\' ? 2 : 1;
    return place < text.length ? place : text.length;
}

bool skim_enter(struct slice *cursor)
{
    return accept(cursor, '{');
}

bool skim_key(struct slice *cursor, struct slice *key)
{
    if (accept(cursor, '}'))
        return false;
    accept(cursor, ',');
    if (!accept(cursor, '"'))
        return false;
    *key = take(cursor, closing_quote(*cursor, 0));
    return accept(cursor, '"') && accept(cursor, ':');
}

bool skim_find(struct slice *cursor, const char *key)
{
    struct slice found;
    for (bool is_inside = skim_enter(cursor); is_inside && skim_key(cursor, &found);
         skim_value(cursor))
        if (slice_is(found, key))
            return true;
    return false;
}

struct slice skim_value(struct slice *cursor)
{
    static const signed char nesting[UCHAR_MAX + 1] = {
        ['{'] = 1, ['['] = 1, ['}'] = -1, [']'] = -1};
    peek(cursor);
    struct slice text = *cursor;
    size_t place = 0;
    for (ptrdiff_t depth = 0; place < text.length; place++) {
        char byte = text.bytes[place];
        if (byte == '"')
            place = closing_quote(text, place + 1);
        else if (depth == 0 && (byte == ',' || byte == '}' || byte == ']' || is_space(byte)))
            break;
        else
            depth += nesting[(unsigned char)byte];
    }
    return take(cursor, place < text.length ? place : text.length);
}

double skim_number(struct slice *cursor)
{
    struct slice value = skim_value(cursor);
    char text[NUMBER_SIZE];
    if (value.length == 0 || value.length >= sizeof text)
        return NAN;
    memcpy(text, value.bytes, value.length);
    text[value.length] = '\0';
    char *end = NULL;
    double number = strtod(text, &end);
    return end == text + value.length ? number : NAN;
}

bool slice_is(struct slice slice, const char *text)
{
    return slice.length == strlen(text) && memcmp(slice.bytes, text, slice.length) == 0;
}
