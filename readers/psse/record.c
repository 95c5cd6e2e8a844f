#include "readers/psse/record.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/options.h"
#include "common/base/text.h"
#include "common/json/schema.h"

#define NO_BREAK_SPACE "\xc2\xa0"
#define ESCAPE "\x1b"
#define END_OF_DOS_FILE '\x1a'

enum {
    DECIMAL = 10
};

static bool ends_line(char letter)
{
    return letter == '\n' || letter == '\r' || letter == '\0';
}

static const char *after_blanks(const char *text)
{
    for (;;) {
        if (*text == ' ' || *text == '\t' || *text == '\f' || *text == END_OF_DOS_FILE)
            text++;
        else if (strncmp(text, NO_BREAK_SPACE, strlen(NO_BREAK_SPACE)) == 0)
            text += strlen(NO_BREAK_SPACE);
        else
            return text;
    }
}

static bool ends_field(const char *text)
{
    return ends_line(*text) || *text == ',' || *text == '/' || after_blanks(text) != text;
}

bool records_start(struct records *records, const char *text, size_t length, struct error *error)
{
    records->next = text;
    records->line = 1;
    records->record.line = 1;
    size_t clean = strcspn(text, ESCAPE);
    if (clean < length)
        return fail(error, "byte %zu is %s, which has no place in a PSS/E text file", clean + 1,
                    text[clean] ? "a terminal's escape code" : "a NUL");
    return !records_are_over(records) || fail(error, "the file is empty");
}

/* A file that was converted twice ends its lines with two carriage returns and a line feed. */
void records_skip_line(struct records *records)
{
    const char *end = records->next + strcspn(records->next, "\r\n");
    if (strncmp(end, "\r\r\n", 3) == 0)
        end++;
    if (strncmp(end, "\r\n", 2) == 0)
        end++;
    records->next = end + (*end != '\0');
    records->line += *end != '\0';
}

bool records_are_over(struct records *records)
{
    for (;;) {
        const char *next = records->next = after_blanks(records->next);
        if (*next == '\0')
            return true;
        if (!ends_line(*next) && *next != '/' && strncmp(next, "@!", 2) != 0)
            return false;
        records_skip_line(records);
    }
}

/*
 * A name in a RAW file may hold apostrophes, as in 'ST JOHNS' BAY', so there a quote closes it only
 * if what follows could be the next field. NULL if none does.
 */
static const char *closing_quote(const char *opening, bool may_hold_quotes)
{
    for (const char *next = opening + 1; !ends_line(*next); next++)
        if (*next == *opening &&
            (!may_hold_quotes ||
             (ends_field(next + 1) && !isalpha((unsigned char)*after_blanks(next + 1)))))
            return next;
    return NULL;
}

static bool read_field(struct records *records, bool may_hold_quotes, struct error *error)
{
    struct record *record = &records->record;
    const char *start = records->next;
    const char *end = start;
    bool is_quoted = *start == '\'' || *start == '"';
    if (is_quoted) {
        end = closing_quote(start, may_hold_quotes);
        end = end ? end : closing_quote(start, false);
        if (!end)
            return fail(error, "the quote that opens field %zu is not closed", record->count + 1);
        records->next = end + 1;
        start = after_blanks(start + 1);
        while (end > start && isblank((unsigned char)end[-1]))
            end--;
    } else {
        while (!ends_field(end))
            end++;
        records->next = end;
    }
    if (record->count == RECORD_MAX_FIELDS)
        return fail(error, "more than the limit of %d fields in a record", RECORD_MAX_FIELDS);
    record->fields[record->count++] = (struct record_field){
        .start = start, .length = (size_t)(end - start), .number = NAN, .is_quoted = is_quoted};

    records->next = after_blanks(records->next);
    if (*records->next == ',')
        records->next = after_blanks(records->next + 1);
    return true;
}

static bool read_fields(struct records *records, bool may_hold_quotes, struct error *error)
{
    while (!ends_line(*records->next) && *records->next != '/')
        if (!read_field(records, may_hold_quotes, error))
            return false;
    return true;
}

static bool begin_record(struct records *records, struct error *error)
{
    if (records_are_over(records))
        return fail(error, "the file ends here; is it cut short?");
    records->record.count = 0;
    records->record.line = records->line;
    return true;
}

bool records_read_line(struct records *records, struct error *error)
{
    if (!begin_record(records, error) || !read_fields(records, true, error))
        return false;
    records_skip_line(records);
    return true;
}

bool records_read_to_slash(struct records *records, struct error *error)
{
    if (!begin_record(records, error))
        return false;
    for (;;) {
        if (strncmp(records->next, "@!", 2) != 0 && !read_fields(records, false, error))
            return false;
        char last = *records->next;
        if (last == '\0')
            return fail(error, "no \"/\" ends this record; is the file cut short?");
        records_skip_line(records);
        if (last == '/')
            return true;

        /* A comma may part two lines' fields from either side of the break. */
        records->next = after_blanks(records->next);
        if (*records->next == ',')
            records->next = after_blanks(records->next + 1);
    }
}

struct record_text record_text(const struct record *record, size_t index)
{
    struct record_text text = {{0}};
    size_t length = index < record->count ? record->fields[index].length : 0;
    for (size_t i = 0; i < length && i < RECORD_LONGEST_TEXT; i++)
        text.letters[i] = (char)toupper((unsigned char)record->fields[index].start[i]);
    text_make_printable(text.letters);
    return text;
}

static bool read_number(struct record *record, size_t index, struct error *error)
{
    struct record_field *field = &record->fields[index];
    if (field->length == 0)
        return true;

    /* Fortran may write an exponent with a D. */
    struct record_text text = record_text(record, index);
    char *exponent = strchr(text.letters, 'D');
    if (exponent)
        *exponent = 'E';
    if (strspn(text.letters, "0123456789+-.E") == field->length &&
        parse_number(text.letters, &field->number))
        return true;
    int length = field->length < RECORD_LONGEST_TEXT ? (int)field->length : RECORD_LONGEST_TEXT;
    return fail(error, "%.*s, field %zu, must be a number, not \"%.*s\"", (int)field->name_length,
                field->name, index + 1, length, field->start);
}

bool record_lay_out(struct record *record, size_t first, const char *layout, int version,
                    struct error *error)
{
    size_t index = first;
    for (const char *word = layout; *word; word += strspn(word, " ")) {
        bool is_text = *word == '\'';
        const char *name = word + is_text;
        size_t name_length = strcspn(name, "@ ");
        word += strcspn(word, " ");
        if (name[name_length] == '@' && strtol(name + name_length + 1, NULL, DECIMAL) > version)
            continue;
        if (index < record->count) {
            record->fields[index].name = name;
            record->fields[index].name_length = name_length;
            if (!is_text && !read_number(record, index, error))
                return false;
        }
        index++;
    }
    record->layout_count = index;
    return true;
}

double record_number(const struct record *record, const char *name, double fallback)
{
    size_t length = strlen(name);
    for (size_t i = 0; i < record->count; i++) {
        const struct record_field *field = &record->fields[i];
        if (field->name_length == length && memcmp(field->name, name, length) == 0)
            return given_or(field->number, fallback);
    }
    return fallback;
}
