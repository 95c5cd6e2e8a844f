#include "readers/matpower/brackets.h"

#include <math.h>
#include <string.h>

#include "common/base/buffer.h"

/* A table that is being read. */
struct draft {
    struct buffer cells;
    struct buffer row_lines;
    size_t rows;
    size_t columns;
};

static bool ends_row(const struct token *token)
{
    return token->kind == TOKEN_NEWLINE || token->symbol == ';' || token->symbol == ']';
}

static bool read_row(struct interpreter *interpreter, struct draft *draft)
{
    struct scanner *scanner = &interpreter->scanner;
    struct error *error = interpreter->error;
    buffer_append(&draft->row_lines, &scanner->token.line, sizeof(int));

    size_t columns = 0;
    while (!ends_row(&scanner->token)) {
        struct matrix part;
        if (scanner->token.kind == TOKEN_END)
            return fail(error, "the file ends inside a table; is it cut short?");
        if (!expression_read_nested(interpreter, true, &part))
            return false;
        if (part.rows != 1)
            return fail(error, "a table may hold only numbers and ranges, not other tables");
        columns += part.columns;
        if (columns > MATRIX_MAX_COLUMNS || draft->rows == MATRIX_MAX_ROWS)
            return fail(error, "a table passes the limit of %d rows or %d columns", MATRIX_MAX_ROWS,
                        MATRIX_MAX_COLUMNS);
        for (size_t i = 0; i < part.columns; i++)
            buffer_append(&draft->cells, &(double){matrix_cell(&part, i)}, sizeof(double));
        if (!scanner_accept(scanner, ',') && !scanner->token.space_before &&
            !ends_row(&scanner->token) && scanner->token.kind != TOKEN_END)
            return fail_token(&scanner->token, "a space or a comma after a number", error);
    }
    if (draft->rows > 0 && columns != draft->columns)
        return fail(error, "this row has %zu numbers, but those above have %zu", columns,
                    draft->columns);
    draft->columns = columns;
    draft->rows++;
    return true;
}

static void *keep(struct arena *arena, const struct buffer *buffer)
{
    void *copy = arena_allocate(arena, buffer->length, 1);
    return buffer->bytes ? memcpy(copy, buffer->bytes, buffer->length) : copy;
}

bool table_read(struct interpreter *interpreter, struct matrix *value)
{
    enum {
        TABLE_COST = 16
    };
    struct scanner *scanner = &interpreter->scanner;
    struct draft draft = {0};
    bool is_read = workspace_spend(interpreter->workspace, TABLE_COST, interpreter->error);
    while (is_read && !scanner_accept(scanner, ']')) {
        if (ends_row(&scanner->token))
            scanner_advance(scanner);
        else
            is_read = read_row(interpreter, &draft);
    }
    if (is_read) {
        *value = (struct matrix){
            .rows = draft.rows,
            .columns = draft.columns,
            .cells = keep(interpreter->workspace->arena, &draft.cells),
            .row_lines = keep(interpreter->workspace->arena, &draft.row_lines),
        };
    }
    buffer_release(&draft.cells);
    buffer_release(&draft.row_lines);
    return is_read;
}

static bool read_subscript(struct interpreter *interpreter, size_t count, struct matrix *list)
{
    if (scanner_accept(&interpreter->scanner, ':')) {
        if (!workspace_new_matrix(interpreter->workspace, count, 1, list, interpreter->error))
            return false;
        for (size_t i = 0; i < count; i++)
            matrix_set(list, i, (double)i + 1);
        return true;
    }
    size_t outer = interpreter->last_subscript;
    interpreter->last_subscript = count;
    bool is_read = expression_read_nested(interpreter, false, list);
    interpreter->last_subscript = outer;
    if (!is_read)
        return false;
    for (size_t i = 0; i < matrix_size(list); i++) {
        double index = matrix_cell(list, i);
        if (index != floor(index) || index < 1 || index > (double)count)
            return fail(interpreter->error, "the subscript %g is not one of 1 to %zu", index,
                        count);
    }
    return true;
}

bool selection_read(struct interpreter *interpreter, const struct matrix *from,
                    struct selection *selection)
{
    struct scanner *scanner = &interpreter->scanner;
    return scanner_expect(scanner, '(', interpreter->error) &&
           read_subscript(interpreter, from->rows, &selection->rows) &&
           scanner_expect(scanner, ',', interpreter->error) &&
           read_subscript(interpreter, from->columns, &selection->columns) &&
           scanner_expect(scanner, ')', interpreter->error);
}

size_t selection_index(const struct selection *selection, const struct matrix *from, size_t n)
{
    size_t width = matrix_size(&selection->columns);
    size_t row = (size_t)matrix_cell(&selection->rows, n / width) - 1;
    size_t column = (size_t)matrix_cell(&selection->columns, n % width) - 1;
    return row * from->columns + column;
}
