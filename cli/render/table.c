#include "cli/render/table.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "common/base/decimal.h"
#include "common/base/options.h"

enum {
    CELL_DIGITS = 4,
    CSV_DIGITS = 10,
};

/* Beyond these, a number without an exponent is mostly zeros. */
#define SMALLEST_PLAIN 1e-4
#define LARGEST_PLAIN 1e12

static bool looks_like_formula(const char *text)
{
    double number = 0;
    const char *start = text + strspn(text, " \t\r\n");
    return *start != '\0' && strchr("=+-@", *start) && !parse_number(text, &number);
}

void csv_append_text(struct buffer *out, const char *text)
{
    /* In much of the world a spreadsheet splits at semicolons, so those are quoted too. */
    const char *quote = strpbrk(text, ",;\"\t\r\n") ? "\"" : "";
    buffer_printf(out, "%s%s", quote, looks_like_formula(text) ? "'" : "");
    for (; *text; text++) {
        if (*text == '"')
            buffer_append_text(out, "\"");
        buffer_append(out, text, 1);
    }
    buffer_append_text(out, quote);
}

void csv_append_number(struct buffer *out, double number)
{
    if (isfinite(number))
        decimal_append_rounded(out, number == 0 ? 0 : number, CSV_DIGITS);
}

void table_write_csv(const struct table *table, struct buffer *out)
{
    for (size_t i = 0; i < table->column_count; i++) {
        csv_append_text(out, table->columns[i].name);
        buffer_append_text(out, i + 1 < table->column_count ? "," : "\n");
    }
    for (size_t row = 0; row < table->row_count; row++) {
        for (size_t i = 0; i < table->column_count; i++) {
            const struct column *column = &table->columns[i];
            if (column->texts && column->texts[row])
                csv_append_text(out, column->texts[row]);
            else if (column->numbers)
                csv_append_number(out, column->numbers[row]);
            buffer_append_text(out, i + 1 < table->column_count ? "," : "\n");
        }
    }
}

struct short_number short_number(double number, int digits)
{
    struct short_number result;
    double size = fabs(number);
    double half_digit = size * pow(10, -digits) / 2; /* 99.999 rounds up to one more digit */
    if (size < LARGEST_PLAIN && number == floor(number))
        snprintf(result.text, sizeof result.text, "%.0f", number == 0 ? 0 : number);
    else if (size >= SMALLEST_PLAIN && size < LARGEST_PLAIN)
        snprintf(result.text, sizeof result.text, "%.*f",
                 (int)at_least(digits - 1 - floor(log10(size + half_digit)), 0), number);
    else
        snprintf(result.text, sizeof result.text, "%.1e", number);
    return result;
}

const char *table_cell(const struct column *column, size_t row, struct short_number *room)
{
    if (column->texts && column->texts[row])
        return column->texts[row];
    if (!column->numbers || !isfinite(column->numbers[row]))
        return "";
    *room = short_number(column->numbers[row], CELL_DIGITS);
    return room->text;
}

static int column_width(const struct column *column, size_t row_count)
{
    struct short_number room;
    size_t width = strlen(column->name);
    for (size_t row = 0; row < row_count; row++) {
        size_t length = strlen(table_cell(column, row, &room));
        width = length > width ? length : width;
    }
    return (int)width;
}

void table_print(const struct table *table, FILE *out)
{
    for (size_t line = 0; line <= table->row_count; line++) {
        for (size_t i = 0; i < table->column_count; i++) {
            const struct column *column = &table->columns[i];
            struct short_number room;
            fprintf(out, "%*s%s", column_width(column, table->row_count),
                    line == 0 ? column->name : table_cell(column, line - 1, &room),
                    i + 1 < table->column_count ? "  " : "\n");
        }
    }
}

static void append_markdown_text(struct buffer *out, const char *text)
{
    for (; *text; text++) {
        if (strchr("\\|<&*`[", *text))
            buffer_append_text(out, "\\");
        buffer_append(out, (unsigned char)*text < ' ' ? " " : text, 1);
    }
}

void markdown_paragraph(struct buffer *out, const char *mark, const char *text)
{
    if (!text)
        return;
    buffer_append_text(out, mark);
    append_markdown_text(out, text);
    buffer_append_text(out, "\n\n");
}

static void append_markdown_cell(struct buffer *out, const char *text)
{
    buffer_append_text(out, " ");
    append_markdown_text(out, text);
    buffer_append_text(out, " |");
}

void table_write_markdown(const struct table *table, struct buffer *out)
{
    buffer_append_text(out, "|");
    for (size_t i = 0; i < table->column_count; i++)
        append_markdown_cell(out, table->columns[i].name);
    buffer_append_text(out, "\n|");
    for (size_t i = 0; i < table->column_count; i++)
        buffer_append_text(out, table->columns[i].numbers ? "--:|" : "---|");
    for (size_t row = 0; row < table->row_count; row++) {
        struct short_number room;
        buffer_append_text(out, "\n|");
        for (size_t i = 0; i < table->column_count; i++)
            append_markdown_cell(out, table_cell(&table->columns[i], row, &room));
    }
    buffer_append_text(out, "\n");
}
