#include "readers/matpower/expression.h"

#include <math.h>
#include <string.h>

#include "readers/matpower/brackets.h"

enum {
    MAX_DEPTH = 32
};

static const struct {
    const char *name;
    double value;
} constants[] = {{"Inf", INFINITY}, {"inf", INFINITY}, {"NaN", NAN}, {"nan", NAN},
                 {"pi", M_PI},      {"true", 1},       {"false", 0}};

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

bool expression_read_nested(struct interpreter *interpreter, bool in_table, struct matrix *value)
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
           expression_read_nested(interpreter, false, value) &&
           scanner_expect(&interpreter->scanner, ')', interpreter->error);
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
    if (token_is(&name, "end") && interpreter->last_subscript > 0) {
        *value = matrix_of((double)interpreter->last_subscript);
        return true;
    }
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
        return table_read(interpreter, value);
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

static bool holds(double left, const char *relation, double right)
{
    bool admits_equal = relation[1] == '=' && left == right;
    switch (relation[0]) {
    case '<':
        return left < right || admits_equal;
    case '>':
        return left > right || admits_equal;
    case '=':
        return left == right;
    case '&':
        return left != 0 && right != 0;
    case '|':
        return left != 0 || right != 0;
    default:
        return left != right;
    }
}

/* A table of truths could serve as a subscript, which would be mistaken for a list of numbers. */
static bool compare(struct interpreter *interpreter, struct matrix *left, const char *relation,
                    const struct matrix *right)
{
    if (matrix_size(left) != 1 || matrix_size(right) != 1)
        return fail(interpreter->error, "a condition must be on single numbers, not on tables");
    *left = matrix_of(holds(matrix_cell(left, 0), relation, matrix_cell(right, 0)));
    return true;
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
    char sign = interpreter->scanner.token.symbol;
    if (sign && strchr("+-~!", sign))
        scanner_advance(&interpreter->scanner);
    if (!read(interpreter, value))
        return false;
    if (sign == '~' || sign == '!')
        return compare(interpreter, value, "==", &(struct matrix){.rows = 1, .columns = 1});
    for (size_t i = 0; sign == '-' && i < matrix_size(value); i++)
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

static bool read_sum(struct interpreter *interpreter, struct matrix *value)
{
    return read_product(interpreter, value) && read_chain(interpreter, "+-", read_product, value);
}

static bool is_whole_number(const struct matrix *value)
{
    double number = matrix_size(value) == 1 ? matrix_cell(value, 0) : NAN;
    return number == floor(number) && fabs(number) <= INT32_MAX;
}

/* first:last, or first:step:last */
static bool read_range(struct interpreter *interpreter, struct matrix *value)
{
    if (!read_sum(interpreter, value))
        return false;
    if (!scanner_accept(&interpreter->scanner, ':'))
        return true;
    struct matrix step = matrix_of(1);
    struct matrix last;
    if (!read_sum(interpreter, &last))
        return false;
    if (scanner_accept(&interpreter->scanner, ':')) {
        step = last;
        if (!read_sum(interpreter, &last))
            return false;
    }
    if (!is_whole_number(value) || !is_whole_number(&step) || !is_whole_number(&last))
        return fail(interpreter->error, "a range must be of whole numbers");

    double first = matrix_cell(value, 0);
    double stride = matrix_cell(&step, 0);
    double count = stride == 0 ? 0 : floor((matrix_cell(&last, 0) - first) / stride) + 1;
    if (!workspace_new_matrix(interpreter->workspace, 1, (size_t)at_least(count, 0), value,
                              interpreter->error))
        return false;
    for (size_t i = 0; i < matrix_size(value); i++)
        matrix_set(value, i, first + stride * (double)i);
    return true;
}

/* From the loosest to the tightest. Each row ends with NULL. */
static const char *const relations[][8] = {
    {"||"}, {"&&"}, {"|"}, {"&"}, {"==", "~=", "!=", "<", "<=", ">", ">="}};

static bool read_relation(struct interpreter *interpreter, size_t level, struct matrix *value)
{
    if (level == COUNT_OF(relations))
        return read_range(interpreter, value);
    if (!read_relation(interpreter, level + 1, value))
        return false;
    for (;;) {
        const char *const *relation = relations[level];
        while (*relation && !token_is(&interpreter->scanner.token, *relation))
            relation++;
        if (!*relation)
            return true;
        struct matrix right;
        scanner_advance(&interpreter->scanner);
        if (!read_relation(interpreter, level + 1, &right) ||
            !compare(interpreter, value, *relation, &right))
            return false;
    }
}

bool expression_read(struct interpreter *interpreter, struct matrix *value)
{
    return read_relation(interpreter, 0, value);
}
