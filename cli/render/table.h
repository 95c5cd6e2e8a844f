/* A table of named columns, and the forms that it is written in. page.h adds HTML. */
#pragma once

#include <stdio.h>

#include "common/base/buffer.h"

/* Holds numbers or texts. A cell is empty where its number is not finite, or its text is NULL. */
struct column {
    const char *name;
    const double *numbers;
    const char *const *texts; /* where both are given, a text that is not NULL wins */
};

struct table {
    const struct column *columns;
    size_t column_count;
    size_t row_count;
};

/* RFC 4180 with line feeds, and numbers to ten digits. */
void table_write_csv(const struct table *table, struct buffer *out);

/* In aligned columns, for a terminal. */
void table_print(const struct table *table, FILE *out);

void table_write_markdown(const struct table *table, struct buffer *out);

/* `mark` is markup, such as "## ", and the text is escaped. Does nothing if `text` is NULL. */
void markdown_paragraph(struct buffer *out, const char *mark, const char *text);

/* One CSV cell. A text that a spreadsheet would take for a formula gains a leading apostrophe. */
void csv_append_text(struct buffer *out, const char *text);
void csv_append_number(struct buffer *out, double number);

/* A number rounded for people, without an exponent where that is practical. */
struct short_number {
    char text[32];
};

struct short_number short_number(double number, int digits);

/* A cell for people. The result may point into `room`. */
const char *table_cell(const struct column *column, size_t row, struct short_number *room);
