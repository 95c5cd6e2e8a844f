#include "readers/matpower/expression.h"

#include <math.h>
#include <string.h>

#include "common/base/buffer.h"

enum {
    MAX_DEPTH = 32
};

static const struct {
    const char *name;
    double value;
} constants[] = {{"Inf", INFINITY}, {"inf", INFINITY}, {"NaN", NAN}, {"nan", NAN}, {"pi", M_PI}};

static const struct {
    const char *name;
    double (*apply)(double);
} functions[] = {{"sqrt", sqrt}, {"abs", fabs},  {"sin", sin},   {"cos", cos},
                 {"tan", tan},   {"asin", asin}, {"acos", acos}, {"atan", atan}};

/* Whether the token carries on the value before it, instead of starting a table's next one. */
static bool continues_value(const struct interpreter *interpreter)
{
    const struct token *token = &interpreter->scanner.token;
    if (!interpreter->in_table || !token->space_before)
        return true;
    bool is_sign = token->symbol == '+' || token->symbol == '-';
    return is_sign ? token->space_after : token->symbol != '(';
}

static bool read_nested(struct interpreter *interpreter, bool in_table, struct matrix *value)
{
    if (interpreter->depth == MAX_DEPTH)
        return fail(interpreter->error, "nested deeper than the limit of %d levels", MAX_DEPTH);
    bool was_in_table = interpreter->in_table;
    interpreter->in_table = in_table;
    interpreter->depth++;
    bool is_read = expression_read(interpreter, value);
    interpreter->depth--;
    interpreter->in_table = was_in_table;
    return is_read;
}

static bool read_bracketed(struct interpreter *interpreter, struct matrix *value)
{
    return scanner_expect(&interpreter->scanner, '(', interpreter->error) &&
           read_nested(interpreter, false, value) &&
           scanner_expect(&interpreter->scanner, ')', interpreter->error);
}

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
    for (; !ends_row(&scanner->token); columns++) {
        struct matrix cell;
        if (scanner->token.kind == TOKEN_END)
            return fail(error, "the file ends inside a table; is it cut short?");
        if (!read_nested(interpreter, true, &cell))
            return false;
        if (matrix_size(&cell) != 1)
            return fail(error, "a table may hold only single numbers, not other tables");
        if (columns == MATRIX_MAX_COLUMNS || draft->rows == MATRIX_MAX_ROWS)
            return fail(error, "a table passes the limit of %d rows or %d columns", MATRIX_MAX_ROWS,
                        MATRIX_MAX_COLUMNS);
        buffer_append(&draft->cells, &(double){matrix_cell(&cell, 0)}, sizeof(double));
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

static bool read_table(struct interpreter *interpreter, struct matrix *value)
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
    if (!read_nested(interpreter, false, list))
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

/* Always a copy, so that the arithmetic can work in place. */
static bool read_variable(struct interpreter *interpreter, const struct matrix *from,
                          struct matrix *value)
{
    struct selection selection;
    bool is_part = interpreter->scanner.token.symbol == '(' && continues_value(interpreter);
    if (is_part && !selection_read(interpreter, from, &selection))
        return false;
    size_t rows = is_part ? matrix_size(&selection.rows) : from->rows;
    size_t columns = is_part ? matrix_size(&selection.columns) : from->columns;
    if (!workspace_new_matrix(interpreter->workspace, rows, columns, value, interpreter->error))
        return false;
    for (size_t i = 0; i < matrix_size(value); i++)
        matrix_set(value, i, matrix_cell(from, is_part ? selection_index(&selection, from, i) : i));
    return true;
}

static bool read_call(struct interpreter *interpreter, double (*apply)(double),
                      struct matrix *value)
{
    if (!read_bracketed(interpreter, value))
        return false;
    for (size_t i = 0; i < matrix_size(value); i++)
        matrix_set(value, i, apply(matrix_cell(value, i)));
    return workspace_spend(interpreter->workspace, matrix_size(value), interpreter->error);
}

static bool read_name(struct interpreter *interpreter, struct matrix *value)
{
    struct workspace *workspace = interpreter->workspace;
    struct token name = interpreter->scanner.token;
    scanner_advance(&interpreter->scanner);
    for (size_t i = 0; i < COUNT_OF(constants); i++) {
        if (token_is(&name, constants[i].name)) {
            *value = matrix_of(constants[i].value);
            return true;
        }
    }
    if (!workspace_spend(workspace, workspace->variable_count, interpreter->error))
        return false;
    const struct variable *variable = workspace_find(workspace, name.start, name.length);
    if (variable)
        return read_variable(interpreter, &variable->value, value);
    for (size_t i = 0; i < COUNT_OF(functions); i++)
        if (token_is(&name, functions[i].name))
            return read_call(interpreter, functions[i].apply, value);
    return fail_token(&name, "a number, or a variable that is set above", interpreter->error);
}

static bool read_operand(struct interpreter *interpreter, struct matrix *value)
{
    struct scanner *scanner = &interpreter->scanner;
    if (!workspace_spend(interpreter->workspace, 1, interpreter->error))
        return false;
    if (scanner->token.kind == TOKEN_NUMBER) {
        *value = matrix_of(scanner->token.number);
        scanner_advance(scanner);
        return true;
    }
    if (scanner->token.kind == TOKEN_NAME)
        return read_name(interpreter, value);
    if (scanner->token.symbol == '(')
        return read_bracketed(interpreter, value);
    if (scanner_accept(scanner, '['))
        return read_table(interpreter, value);
    return fail_token(&scanner->token, "a number", interpreter->error);
}

static double calculate(double left, char symbol, double right)
{
    switch (symbol) {
    case '+':
        return left + right;
    case '-':
        return left - right;
    case '*':
        return left * right;
    case '/':
        return left / right;
    default:
        return pow(left, right);
    }
}

/* Without a dot, * / and ^ on tables would be linear algebra, which no case needs. */
static bool works_by_cell(const struct token *operation, bool left_is_one, bool right_is_one)
{
    if (operation->start[0] == '*')
        return left_is_one || right_is_one;
    if (operation->start[0] == '/')
        return right_is_one;
    return operation->start[0] != '^' || (left_is_one && right_is_one);
}

static bool combine(struct interpreter *interpreter, struct matrix *left,
                    const struct token *operation, const struct matrix *right)
{
    bool left_is_one = matrix_size(left) == 1;
    bool right_is_one = matrix_size(right) == 1;
    bool fits = left_is_one || right_is_one ||
                (left->rows == right->rows && left->columns == right->columns);
    if (!fits || !works_by_cell(operation, left_is_one, right_is_one))
        return fail(interpreter->error, "\"%c\" must work cell by cell, on tables of one size",
                    operation->symbol);

    struct matrix result = left_is_one ? *right : *left;
    for (size_t i = 0; i < matrix_size(&result); i++)
        matrix_set(&result, i,
                   calculate(matrix_cell(left, i), operation->symbol, matrix_cell(right, i)));
    *left = result;
    return workspace_spend(interpreter->workspace, matrix_size(&result), interpreter->error);
}

typedef bool value_reader(struct interpreter *interpreter, struct matrix *value);

/* Takes further operands, left to right, for as long as one of `symbols` joins them. */
static bool read_chain(struct interpreter *interpreter, const char *symbols, value_reader *read,
                       struct matrix *value)
{
    const struct token *token = &interpreter->scanner.token;
    while (token->symbol && strchr(symbols, token->symbol) && continues_value(interpreter)) {
        struct token operation = *token;
        struct matrix right;
        scanner_advance(&interpreter->scanner);
        if (!read(interpreter, &right) || !combine(interpreter, value, &operation, &right))
            return false;
    }
    return true;
}

static bool read_signed(struct interpreter *interpreter, value_reader *read, struct matrix *value)
{
    bool is_negative = scanner_accept(&interpreter->scanner, '-');
    if (!is_negative)
        scanner_accept(&interpreter->scanner, '+');
    if (!read(interpreter, value))
        return false;
    for (size_t i = 0; is_negative && i < matrix_size(value); i++)
        matrix_set(value, i, -matrix_cell(value, i));
    return true;
}

static bool read_exponent(struct interpreter *interpreter, struct matrix *value)
{
    return read_signed(interpreter, read_operand, value);
}

static bool read_power(struct interpreter *interpreter, struct matrix *value)
{
    return read_operand(interpreter, value) && read_chain(interpreter, "^", read_exponent, value);
}

static bool read_factor(struct interpreter *interpreter, struct matrix *value)
{
    return read_signed(interpreter, read_power, value);
}

static bool read_product(struct interpreter *interpreter, struct matrix *value)
{
    return read_factor(interpreter, value) && read_chain(interpreter, "*/", read_factor, value);
}

bool expression_read(struct interpreter *interpreter, struct matrix *value)
{
    return read_product(interpreter, value) && read_chain(interpreter, "+-", read_product, value);
}
