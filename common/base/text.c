#include "common/base/text.h"

#include <ctype.h>
#include <iconv.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/memory.h"

enum {
    LONGEST_COMPARED_WORD = 64
};

static bool starts_with(const struct buffer *text, const char *bytes, size_t length)
{
    return text->length >= length && memcmp(text->bytes, bytes, length) == 0;
}

/*
 * Without a mark, UTF-16 shows as a NUL beside the first character, which is ASCII in our
 * formats.
 */
static const char *wide_encoding(const struct buffer *text)
{
    if (text->length < 2)
        return NULL;
    if (starts_with(text, "\xff\xfe\0\0", 4))
        return "UTF-32LE";
    if (starts_with(text, "\0\0\xfe\xff", 4))
        return "UTF-32BE";
    if (starts_with(text, "\xff\xfe", 2) || (text->bytes[0] && !text->bytes[1]))
        return "UTF-16LE";
    if (starts_with(text, "\xfe\xff", 2) || (!text->bytes[0] && text->bytes[1]))
        return "UTF-16BE";
    return NULL;
}

static bool convert_to_utf8(struct buffer *text, const char *encoding, struct error *error)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return fail(error, "this system cannot read %s; save the file as UTF-8", encoding);

    size_t capacity = 2 * text->length;
    char *converted = allocate(capacity, 1);
    char *input = text->bytes;
    char *output = converted;
    size_t unread = text->length;
    size_t room = capacity;
    bool whole = iconv(converter, &input, &unread, &output, &room) != (size_t)-1;
    size_t position = text->length - unread;
    iconv_close(converter);

    buffer_clear(text);
    buffer_append(text, converted, capacity - room);
    free(converted);
    return whole || fail(error, "byte %zu: not valid %s", position + 1, encoding);
}

bool text_decode(struct buffer *text, struct error *error)
{
    const char *encoding = wide_encoding(text);
    if (encoding && !convert_to_utf8(text, encoding, error))
        return false;

    /* Some tools add a mark to a file that has one. */
    size_t marks = 0;
    while (text->length - marks >= 3 && memcmp(text->bytes + marks, "\xef\xbb\xbf", 3) == 0)
        marks += 3;
    buffer_drop_front(text, marks);
    return true;
}

/* The length of the UTF-8 sequence at `bytes`, or 0 if it is not valid (RFC 3629, section 4). */
static size_t sequence_length(const unsigned char *bytes, size_t available)
{
    unsigned char lead = bytes[0];
    if (lead < 0x80)
        return 1;
    size_t length = lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : 2;
    if (lead < 0xc2 || lead > 0xf4 || length > available)
        return 0;

    unsigned char lowest = lead == 0xe0 ? 0xa0 : lead == 0xf0 ? 0x90 : 0x80;
    unsigned char highest = lead == 0xed ? 0x9f : lead == 0xf4 ? 0x8f : 0xbf;
    if (bytes[1] < lowest || bytes[1] > highest)
        return 0;
    for (size_t i = 2; i < length; i++)
        if (!text_is_continuation((char)bytes[i]))
            return 0;
    return length;
}

size_t text_valid_prefix(const char *text, size_t length)
{
    size_t position = 0;
    while (position < length) {
        size_t step = sequence_length((const unsigned char *)text + position, length - position);
        if (step == 0)
            break;
        position += step;
    }
    return position;
}

static size_t printable_prefix(const char *text)
{
    const unsigned char *bytes = (const unsigned char *)text;
    size_t valid = text_valid_prefix(text, strlen(text));
    for (size_t i = 0; i < valid; i++) {
        bool c1_control = bytes[i] == 0xc2 && bytes[i + 1] < 0xa0;
        if (bytes[i] < ' ' || bytes[i] == 0x7f || c1_control)
            return i;
    }
    return valid;
}

bool text_is_printable(const char *text)
{
    return text[printable_prefix(text)] == '\0';
}

void text_make_printable(char *text)
{
    for (text += printable_prefix(text); *text; text += printable_prefix(text))
        *text = '?';
}

static size_t smaller(size_t first, size_t second)
{
    return first < second ? first : second;
}

/* Levenshtein distance, ignoring case. */
static size_t edit_distance(const char *typed, const char *known)
{
    size_t columns = strnlen(known, LONGEST_COMPARED_WORD);
    size_t row[LONGEST_COMPARED_WORD + 1];
    for (size_t j = 0; j <= LONGEST_COMPARED_WORD; j++)
        row[j] = j;

    for (size_t i = 0; typed[i] && i < LONGEST_COMPARED_WORD; i++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= columns; j++) {
            bool same = tolower((unsigned char)typed[i]) == tolower((unsigned char)known[j - 1]);
            size_t best = smaller(diagonal + !same, smaller(row[j], row[j - 1]) + 1);
            diagonal = row[j];
            row[j] = best;
        }
    }
    return row[columns];
}

void spelling_offer(struct spelling *spelling, const char *known)
{
    size_t length = strlen(spelling->typed);
    size_t distance = edit_distance(spelling->typed, known);

    /* A key without its unit, such as "delay" for "delay_ms", is a near miss however short. */
    bool lacks_unit = strncmp(known, spelling->typed, length) == 0 && known[length] == '_';
    if (lacks_unit)
        distance = 1;

    bool close = distance <= 1 + length / 3;
    if (close && (!spelling->nearest || distance < spelling->distance)) {
        spelling->nearest = known;
        spelling->distance = distance;
    }
}

void spelling_explain(const struct spelling *spelling, const char *kind, struct error *error)
{
    if (spelling->nearest)
        error_set(error, "unknown %s \"%.80s\"; did you mean \"%s\"?", kind, spelling->typed,
                  spelling->nearest);
    else
        error_set(error, "unknown %s \"%.80s\"", kind, spelling->typed);
}
