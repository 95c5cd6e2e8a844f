/*
 * The records of PSS/E's text files. Commas or blanks part the fields, a field that is missing or
 * empty takes its default, and a slash starts a comment.
 *
 * A layout names the fields in their order, as PSS/E's manuals do:
 *
 *     "I 'ID PG QG QT QB VS IREG NREG@35 MBASE"
 *
 * An apostrophe marks a text, and every other field must be a number. NREG@35 is there only from
 * version 35 on.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "common/base/error.h"

enum {
    RECORD_MAX_FIELDS = 500,
    RECORD_LONGEST_TEXT = 40, /* a longer one is cut */
};

struct record_field {
    const char *start; /* without quotes, and without blanks at either end */
    size_t length;
    const char *name; /* within the layout; NULL past its end */
    size_t name_length;
    double number; /* NaN if it is empty or a text */
    bool is_quoted;
};

struct record {
    struct record_field fields[RECORD_MAX_FIELDS];
    size_t count;
    size_t layout_count; /* how many fields the layout has */
    int line;            /* where it starts */
};

struct records {
    const char *next;
    int line; /* that `next` is on */
    struct record record;
};

/* A NUL must follow the text. Fails if it is empty, or is no plain text. */
bool records_start(struct records *records, const char *text, size_t length, struct error *error);

/* Passes over blank lines and comments. Is that the end of the text? */
bool records_are_over(struct records *records);

/* Passes over one line, whatever it holds. */
void records_skip_line(struct records *records);

/* Reads the next record of a RAW file, which is one line. */
bool records_read_line(struct records *records, struct error *error);

/* Reads the next record of a DYR file, which runs over any number of lines up to a slash. */
bool records_read_to_slash(struct records *records, struct error *error);

/* Names the fields from `first` on, and reads their numbers. `layout` must outlive the record. */
bool record_lay_out(struct record *record, size_t first, const char *layout, int version,
                    struct error *error);

/* The number in the field of this name, or `fallback` if it is empty or missing. */
double record_number(const struct record *record, const char *name, double fallback);

struct record_text {
    char letters[RECORD_LONGEST_TEXT + 1];
};

/* The text of a field, printable and in capitals. It is empty if the field is missing. */
struct record_text record_text(const struct record *record, size_t index);
