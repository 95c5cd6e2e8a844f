#include "readers/csv/sheet.h"

#include <csv.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/memory.h"
#include "common/base/text.h"
#include "readers/csv/number.h"
#include "readers/csv/stamp.h"

enum {
    SAMPLE_BYTES = 65536,
    LONGEST_CELL = 4096,
    CHUNK_BYTES = 4096, /* how far libcsv reads on past a limit */
};

#define NO_BREAK_SPACE "\xc2\xa0"
#define END_OF_FILE_MARK '\x1a'

struct splitter {
    struct sheet *sheet;
    struct row row;
    size_t line;
    size_t cell_count;
    bool after_carriage_return;
    bool is_latin1;
    const char *problem; /* NULL while there is none */
};

static void append_latin1(struct buffer *text, const char *bytes, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        unsigned char code = (unsigned char)bytes[i];
        unsigned char pair[] = {0xc0 | code >> 6, 0x80 | (code & 0x3f)};
        if (code < 0x80)
            buffer_append(text, &code, 1);
        else
            buffer_append(text, pair, sizeof pair);
    }
}

/* Cuts the space off both ends of `cell`, in place, and returns its new length. */
static size_t trim(char *cell, size_t length)
{
    const size_t wide = strlen(NO_BREAK_SPACE);
    size_t start = 0;
    while (start < length) {
        if (cell[start] == ' ')
            start++;
        else if (cell[length - 1] == ' ' || cell[length - 1] == END_OF_FILE_MARK)
            length--;
        else if (length - start >= wide && memcmp(cell + start, NO_BREAK_SPACE, wide) == 0)
            start += wide;
        else if (length - start >= wide && memcmp(cell + length - wide, NO_BREAK_SPACE, wide) == 0)
            length -= wide;
        else
            break;
    }
    memmove(cell, cell + start, length - start);
    return length - start;
}

/* Between spaces, the "#" of "# time power" is part of the first cell, not a column. */
static bool is_detached_comment_mark(const struct splitter *splitter, const char *bytes,
                                     size_t length)
{
    return splitter->sheet->separator == ' ' && splitter->row.cell_count == 0 && length == 1 &&
           bytes[0] == '#';
}

static void keep_row(struct splitter *splitter)
{
    struct sheet *sheet = splitter->sheet;
    if (sheet->row_count == SHEET_MAX_ROWS) {
        splitter->problem = "more than the limit of 1000000 rows";
        return;
    }
    if (sheet->row_count == sheet->row_capacity) {
        sheet->row_capacity = 2 * sheet->row_capacity + 1;
        sheet->rows = reallocate(sheet->rows, sheet->row_capacity, sizeof *sheet->rows);
    }
    splitter->row.line = splitter->line;
    sheet->rows[sheet->row_count++] = splitter->row;
}

static void on_cell(void *bytes, size_t length, void *context)
{
    struct splitter *splitter = context;
    struct buffer *text = &splitter->sheet->text;
    if (splitter->problem || (length == 0 && splitter->sheet->separator == ' '))
        return;
    splitter->after_carriage_return = false;
    for (size_t i = 0; i < length; i++)
        splitter->line += ((const char *)bytes)[i] == '\n';

    size_t start = text->length;
    if (splitter->is_latin1 && length > 0)
        append_latin1(text, bytes, length);
    else
        buffer_append(text, bytes, length);
    text->length = start + trim(text->bytes + start, text->length - start);
    if (is_detached_comment_mark(splitter, bytes, length))
        return;
    splitter->row.cell_count++;
    if (text->length > start)
        splitter->row.filled_count = splitter->row.cell_count;
    buffer_append(text, "", 1);
    if (++splitter->cell_count > SHEET_MAX_CELLS)
        splitter->problem = "more than the limit of 5000000 cells";
    if (splitter->row.cell_count > SHEET_MAX_COLUMNS) {
        keep_row(splitter); /* so that it still counts in the choice of the separator */
        splitter->problem = "more than the limit of 1000 columns";
    }
}

static void on_row_end(int terminator, void *context)
{
    struct splitter *splitter = context;
    if (!splitter->problem && splitter->row.filled_count > 0)
        keep_row(splitter);
    if (splitter->problem)
        return;
    splitter->line +=
        terminator == '\r' || (terminator == '\n' && !splitter->after_carriage_return);
    splitter->after_carriage_return = terminator == '\r';
    splitter->row = (struct row){.start = splitter->sheet->text.length};
}

static bool is_line_end(char letter)
{
    return letter == '\n' || letter == '\r';
}

/* False if the quotes break the rules of RFC 4180. Without CSV_STRICT, a line ends every quote. */
static bool feed(struct splitter *splitter, const char *text, size_t length, unsigned char options)
{
    struct csv_parser parser;
    csv_init(&parser, options | CSV_REPALL_NL);
    csv_set_delim(&parser, (unsigned char)splitter->sheet->separator);
    bool is_lawful = true;
    for (size_t done = 0; done < length && is_lawful && !splitter->problem;) {
        size_t size = 1;
        while (size < CHUNK_BYTES && done + size < length && !is_line_end(text[done + size]))
            size++;
        if (!(options & CSV_STRICT) && is_line_end(text[done]))
            csv_fini(&parser, on_cell, on_row_end, splitter);
        is_lawful = csv_parse(&parser, text + done, size, on_cell, on_row_end, splitter) == size;
        if (csv_get_buffer_size(&parser) > LONGEST_CELL && !splitter->problem)
            splitter->problem = "a cell passes the limit of 4096 bytes; is a quote left open?";
        done += size;
    }
    is_lawful = is_lawful && csv_fini(&parser, on_cell, on_row_end, splitter) == 0;
    csv_free(&parser);
    return is_lawful || splitter->problem;
}

/* A stray quote, as in a title, must not swallow the rows below it. */
static bool split(struct sheet *sheet, const char *text, size_t length, bool is_latin1,
                  struct error *error)
{
    const struct splitter fresh = {.sheet = sheet, .line = 1, .is_latin1 = is_latin1};
    struct splitter splitter = fresh;
    if (!feed(&splitter, text, length, CSV_STRICT | CSV_STRICT_FINI)) {
        splitter = fresh;
        sheet->row_count = 0;
        buffer_clear(&sheet->text);
        feed(&splitter, text, length, 0);
    }
    return !splitter.problem || fail(error, "line %zu: %s", splitter.line, splitter.problem);
}

static struct sheet split_start(const char *text, size_t length, char separator)
{
    struct sheet sample = {.separator = separator};
    struct error ignored;
    split(&sample, text, length < SAMPLE_BYTES ? length : SAMPLE_BYTES, false, &ignored);
    return sample;
}

/* How many cells of the file's start read as numbers or times with this separator. */
static size_t count_readable(const char *text, size_t length, char separator)
{
    struct sheet sample = split_start(text, length, separator);
    size_t readable = 0;
    for (size_t row = 0; row < sample.row_count; row++) {
        const char *cell = sheet_cell(&sample, row, 0);
        size_t count = sample.rows[row].cell_count;
        for (size_t i = 0; count > 1 && i < count; i++, cell = sheet_next(cell))
            readable += number_is_plausible(cell) || stamp_parse(cell, &(struct stamp){0});
    }
    sheet_release(&sample);
    return readable;
}

/*
 * Commas also mark decimals, so they lose ties. Spaces also part dates from times: they count half.
 */
static char choose_separator(const char *text, size_t length)
{
    char best = '\t';
    size_t best_score = 0;
    for (const char *separator = "\t;|, "; *separator; separator++) {
        size_t score = count_readable(text, length, *separator) * (*separator == ' ' ? 1 : 2);
        if (score > best_score) {
            best = *separator;
            best_score = score;
        }
    }
    return best;
}

/*
 * A spreadsheet saves one column with no separator, so nothing shows that its commas are decimal.
 */
static bool is_one_column(const char *text, size_t length)
{
    struct sheet lines = split_start(text, length, '\t');
    size_t whole_count = lines.row_count - (length > SAMPLE_BYTES && lines.row_count > 0);
    bool is_one = whole_count > 0 && !strchr(sheet_cell(&lines, 0, 0), ',');
    for (size_t row = 1; is_one && row < whole_count; row++) {
        const char *line = sheet_cell(&lines, row, 0);
        is_one = !strchr(line, ',') || number_is_plausible(line);
    }
    sheet_release(&lines);
    return is_one;
}

bool sheet_parse(struct sheet *sheet, const char *text, size_t length, bool may_be_one_column,
                 struct error *error)
{
    *sheet = (struct sheet){0};
    if (memchr(text, '\0', length))
        return fail(error, "not a text file; save a workbook as CSV, and unpack an archive");
    sheet->separator = choose_separator(text, length);
    if (sheet->separator == ',' && may_be_one_column && is_one_column(text, length))
        sheet->separator = '\t';
    return split(sheet, text, length, text_valid_prefix(text, length) < length, error);
}

void sheet_release(struct sheet *sheet)
{
    buffer_release(&sheet->text);
    free(sheet->rows);
    *sheet = (struct sheet){0};
}

const char *sheet_next(const char *cell)
{
    return cell + strlen(cell) + 1;
}

const char *sheet_cell(const struct sheet *sheet, size_t row, size_t column)
{
    if (column >= sheet->rows[row].cell_count)
        return "";
    const char *cell = sheet->text.bytes + sheet->rows[row].start;
    for (size_t i = 0; i < column; i++)
        cell = sheet_next(cell);
    return cell;
}
