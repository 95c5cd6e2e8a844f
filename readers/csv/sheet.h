/* A CSV file as rows of trimmed UTF-8 cells, whatever its separator. Blank rows are dropped. */
#pragma once

#include "common/base/buffer.h"
#include "common/base/error.h"

enum {
    SHEET_MAX_ROWS = 1000000,
    SHEET_MAX_COLUMNS = 1000,
    SHEET_MAX_CELLS = 5000000,
};

struct row {
    size_t start; /* where its cells lie in the sheet's text */
    size_t cell_count;
    size_t filled_count; /* up to the last cell that is not empty */
    size_t line;         /* where it ends in the file */
};

struct sheet {
    struct buffer text; /* every cell, each with its NUL */
    struct row *rows;
    size_t row_count;
    size_t row_capacity;
    char separator;
};

/*
 * Text that is not UTF-8 is taken as Latin-1. Release the sheet whatever the result.
 * If `may_be_one_column`, lines such as 1,5 below a heading without a comma are single numbers.
 */
bool sheet_parse(struct sheet *sheet, const char *text, size_t length, bool may_be_one_column,
                 struct error *error);
void sheet_release(struct sheet *sheet);

/* "" past the end of the row. Takes time in proportion to `column`; use sheet_next() in a loop. */
const char *sheet_cell(const struct sheet *sheet, size_t row, size_t column);

/* The cell after one that is not the last of the sheet. */
const char *sheet_next(const char *cell);
