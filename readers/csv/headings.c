#include "readers/csv/headings.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

enum {
    LISTED_COLUMNS = 12
};

/* NumPy puts "# " before its header. */
static const char *without_comment_mark(const char *heading)
{
    return heading + strspn(heading, "# ");
}

const char *heading_of(const struct layout *layout, size_t column)
{
    return layout->has_header
               ? without_comment_mark(sheet_cell(layout->sheet, layout->first_row - 1, column))
               : "";
}

size_t headings_width(const struct layout *layout)
{
    const struct row *first = &layout->sheet->rows[layout->first_row];
    bool header_is_wider = layout->has_header && first[-1].filled_count > first->cell_count;
    return header_is_wider ? first[-1].filled_count : first->cell_count;
}

bool headings_fail_listing(const struct layout *layout, const char *cause, struct error *error)
{
    struct buffer text = {0};
    size_t width = headings_width(layout);
    buffer_printf(&text, "%s; the columns are", cause);
    for (size_t i = 0; i < width && i < LISTED_COLUMNS; i++)
        buffer_printf(&text, "%s %zu \"%.50s\"", i > 0 ? "," : "", i + 1, heading_of(layout, i));
    if (width > LISTED_COLUMNS)
        buffer_printf(&text, " and %zu more", width - LISTED_COLUMNS);
    error_set(error, "%s", text.bytes);
    buffer_release(&text);
    return false;
}

/*
 * Counts the matches in the nearest row above the data that has any; a row of units may be nearer.
 */
static size_t count_headings(const struct layout *layout, const char *name,
                             int (*compare)(const char *, const char *), size_t *column)
{
    size_t matches = 0;
    for (size_t row = layout->first_row; layout->has_header && row-- > 0 && matches == 0;) {
        size_t count = layout->sheet->rows[row].filled_count;
        const char *cell = sheet_cell(layout->sheet, row, 0);
        bool is_title = count == 1 && headings_width(layout) > 1;
        for (size_t i = 0; i < count && !is_title; i++, cell = sheet_next(cell))
            if (compare(without_comment_mark(cell), name) == 0 && matches++ == 0)
                *column = i;
    }
    return matches;
}

bool headings_find(const struct layout *layout, const struct text_or_number *wanted, size_t *column,
                   struct error *error)
{
    if (!wanted->text) {
        if (wanted->number == floor(wanted->number) && wanted->number >= 1 &&
            wanted->number <= (double)headings_width(layout)) {
            *column = (size_t)wanted->number - 1;
            return true;
        }
        error_set(error, "there is no column %.10g", wanted->number);
        return headings_fail_listing(layout, error->text, error);
    }
    size_t matches = count_headings(layout, wanted->text, strcmp, column);
    if (matches == 0)
        matches = count_headings(layout, wanted->text, strcasecmp, column);
    if (matches == 1)
        return true;
    error_set(error,
              matches == 0 ? "there is no column \"%.80s\""
                           : "several columns are called \"%.80s\", so give its number",
              wanted->text);
    return headings_fail_listing(layout, error->text, error);
}

/* 0 if `heading` has one of the space-separated `words` as a run of letters, as strcmp() would. */
static int lacks_words(const char *heading, const char *words)
{
    while (*words) {
        size_t length = strcspn(words, " ");
        for (const char *at = heading; *at; at++) {
            bool starts_word = at == heading || !isalpha((unsigned char)at[-1]);
            if (starts_word && strncasecmp(at, words, length) == 0 &&
                !isalpha((unsigned char)at[length]))
                return 0;
        }
        words += length + (words[length] == ' ');
    }
    return 1;
}

bool cell_has(const char *cell, const char *words)
{
    return !lacks_words(cell, words);
}

/* Is `heading` one of the space-separated `words`, apart from a unit in brackets? */
static bool is_one_of(const char *heading, const char *words)
{
    size_t length = strcspn(heading, "([");
    while (length > 0 && heading[length - 1] == ' ')
        length--;
    for (const char *word = words; *word; word += strspn(word, " ")) {
        if (strcspn(word, " ") == length && strncasecmp(heading, word, length) == 0)
            return true;
        word += strcspn(word, " ");
    }
    return false;
}

const char *heading_over_unit(const struct layout *layout, size_t column)
{
    const struct sheet *sheet = layout->sheet;
    size_t row = layout->first_row;
    bool has_two = layout->has_header && row > 1 &&
                   sheet->rows[row - 2].filled_count == sheet->rows[row - 1].filled_count;
    return has_two ? without_comment_mark(sheet_cell(sheet, row - 2, column)) : "";
}

bool heading_has(const struct layout *layout, size_t column, const char *words)
{
    return cell_has(heading_of(layout, column), words) ||
           cell_has(heading_over_unit(layout, column), words);
}

bool heading_is(const struct layout *layout, size_t column, const char *words)
{
    return is_one_of(heading_of(layout, column), words) ||
           is_one_of(heading_over_unit(layout, column), words);
}

bool headings_find_time(const struct layout *layout, size_t *column)
{
    return count_headings(layout, "time timestamp elapsed seconds", lacks_words, column) > 0 ||
           count_headings(layout, "t", strcmp, column) > 0;
}
