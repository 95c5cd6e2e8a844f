#include "readers/matpower/script.h"

#include <math.h>
#include <string.h>

#include "readers/matpower/brackets.h"

enum {
    MAX_RESULTS = 32
};

/* MATPOWER's functions that name columns, as the assignments that their results amount to. */
static const struct {
    const char *name;
    const char *results;
} index_functions[] = {
    {"idx_bus", "PQ 1 PV 2 REF 3 NONE 4 BUS_I 1 BUS_TYPE 2 PD 3 QD 4 GS 5 BS 6 BUS_AREA 7 VM 8 "
                "VA 9 BASE_KV 10 ZONE 11 VMAX 12 VMIN 13 LAM_P 14 LAM_Q 15 MU_VMAX 16 MU_VMIN 17"},
    {"idx_brch", "F_BUS 1 T_BUS 2 BR_R 3 BR_X 4 BR_B 5 RATE_A 6 RATE_B 7 RATE_C 8 TAP 9 SHIFT 10 "
                 "BR_STATUS 11 PF 14 QF 15 PT 16 QT 17 MU_SF 18 MU_ST 19 ANGMIN 12 ANGMAX 13 "
                 "MU_ANGMIN 20 MU_ANGMAX 21"},
    {"idx_gen", "GEN_BUS 1 PG 2 QG 3 QMAX 4 QMIN 5 VG 6 MBASE 7 GEN_STATUS 8 PMAX 9 PMIN 10 "
                "MU_PMAX 22 MU_PMIN 23 MU_QMAX 24 MU_QMIN 25 PC1 11 PC2 12 QC1MIN 13 QC1MAX 14 "
                "QC2MIN 15 QC2MAX 16 RAMP_AGC 17 RAMP_10 18 RAMP_30 19 RAMP_Q 20 APF 21"},
    {"idx_cost", "PW_LINEAR 1 POLYNOMIAL 2 MODEL 1 STARTUP 2 SHUTDOWN 3 NCOST 4 COST 5"},
};

struct names {
    struct token tokens[MAX_RESULTS];
    size_t count;
};

/* Reads "[a, b c]". */
static bool read_names(struct interpreter *interpreter, struct names *names)
{
    struct scanner *scanner = &interpreter->scanner;
    scanner_advance(scanner);
    names->count = 0;
    while (!scanner_accept(scanner, ']')) {
        if (scanner->token.kind != TOKEN_NAME || names->count == MAX_RESULTS)
            return fail_token(&scanner->token, "a short list of names", interpreter->error);
        names->tokens[names->count++] = scanner->token;
        scanner_advance(scanner);
        scanner_accept(scanner, ',');
    }
    return true;
}

/* With no `names`, each result takes its usual one. */
static bool assign_results(struct interpreter *interpreter, const char *results,
                           const struct names *names)
{
    struct scanner pairs;
    scanner_start(&pairs, results, strlen(results));
    for (size_t i = 0; names ? i < names->count : pairs.token.kind != TOKEN_END; i++) {
        if (pairs.token.kind == TOKEN_END)
            return fail(interpreter->error, "the function has only %zu results", i);
        struct token name = names ? names->tokens[i] : pairs.token;
        scanner_advance(&pairs);
        struct matrix value = matrix_of(pairs.token.number);
        scanner_advance(&pairs);
        if (!workspace_set(interpreter->workspace, &name, &value, interpreter->error))
            return false;
    }
    return true;
}

static bool skip_empty_arguments(struct interpreter *interpreter)
{
    return !scanner_accept(&interpreter->scanner, '(') ||
           scanner_expect(&interpreter->scanner, ')', interpreter->error);
}

static bool run_index_function(struct interpreter *interpreter)
{
    struct scanner *scanner = &interpreter->scanner;
    struct names names;
    if (!read_names(interpreter, &names) || !scanner_expect(scanner, '=', interpreter->error))
        return false;
    for (size_t i = 0; i < COUNT_OF(index_functions); i++) {
        if (token_is(&scanner->token, index_functions[i].name)) {
            scanner_advance(scanner);
            return skip_empty_arguments(interpreter) &&
                   assign_results(interpreter, index_functions[i].results, &names);
        }
    }
    return fail_token(&scanner->token, "idx_bus, idx_brch, idx_gen or idx_cost",
                      interpreter->error);
}

static bool define_constants(struct interpreter *interpreter)
{
    for (size_t i = 0; i < COUNT_OF(index_functions); i++)
        if (!assign_results(interpreter, index_functions[i].results, NULL))
            return false;
    return true;
}

static bool take_name(struct interpreter *interpreter, const char **name)
{
    const struct token *token = &interpreter->scanner.token;
    if (token->kind != TOKEN_NAME)
        return fail_token(token, "a name", interpreter->error);
    *name = arena_printf(interpreter->workspace->arena, "%.*s", (int)token->length, token->start);
    scanner_advance(&interpreter->scanner);
    return true;
}

/* Version 1 of the case format returns a list of tables, and version 2 one struct. */
static bool read_function_line(struct interpreter *interpreter)
{
    struct workspace *workspace = interpreter->workspace;
    if (interpreter->scanner.token.symbol == '[') {
        struct names names;
        if (!read_names(interpreter, &names))
            return false;
        workspace->result = names.count != 1
                                ? NULL
                                : arena_printf(workspace->arena, "%.*s",
                                               (int)names.tokens[0].length, names.tokens[0].start);
    } else if (!take_name(interpreter, &workspace->result)) {
        return false;
    }
    return scanner_expect(&interpreter->scanner, '=', interpreter->error) &&
           take_name(interpreter, &workspace->function_name) && skip_empty_arguments(interpreter);
}

/* Cell arrays hold labels, such as the buses' names. They may hold no code. */
static bool skip_cell_array(struct interpreter *interpreter)
{
    struct scanner *scanner = &interpreter->scanner;
    const struct token *token = &scanner->token;
    for (; !scanner_accept(scanner, '}'); scanner_advance(scanner)) {
        bool is_label =
            token->kind == TOKEN_TEXT || token->kind == TOKEN_NUMBER || token->symbol == '-';
        bool is_separator =
            token->kind == TOKEN_NEWLINE || token->symbol == ';' || token->symbol == ',';
        if (!is_label && !is_separator)
            return fail_token(token, "a text in quotes, or \"}\"", interpreter->error);
        if (!workspace_spend(interpreter->workspace, 1, interpreter->error))
            return false;
    }
    return true;
}

static bool assign_whole(struct interpreter *interpreter, const struct token *name)
{
    struct scanner *scanner = &interpreter->scanner;
    struct matrix value = {0};
    bool is_read = true;
    if (scanner->token.kind == TOKEN_TEXT)
        scanner_advance(scanner);
    else if (scanner_accept(scanner, '{'))
        is_read = skip_cell_array(interpreter);
    else
        is_read = expression_read(interpreter, &value);
    return is_read && workspace_set(interpreter->workspace, name, &value, interpreter->error);
}

static bool assign_part(struct interpreter *interpreter, struct matrix *target)
{
    struct selection selection;
    struct matrix value;
    if (!selection_read(interpreter, target, &selection) ||
        !scanner_expect(&interpreter->scanner, '=', interpreter->error) ||
        !expression_read(interpreter, &value))
        return false;

    size_t rows = matrix_size(&selection.rows);
    size_t columns = matrix_size(&selection.columns);
    if (matrix_size(&value) != 1 && (value.rows != rows || value.columns != columns))
        return fail(interpreter->error, "cannot put %zu by %zu numbers in the place of %zu by %zu",
                    value.rows, value.columns, rows, columns);
    if (!workspace_spend(interpreter->workspace, rows * columns, interpreter->error))
        return false;
    for (size_t i = 0; i < rows * columns; i++)
        matrix_set(target, selection_index(&selection, target, i), matrix_cell(&value, i));
    return true;
}

static bool ends_statement(const struct token *token)
{
    return token->kind == TOKEN_END || token->kind == TOKEN_NEWLINE || token->symbol == ';' ||
           token->symbol == ',';
}

/* `words` ends with NULL. */
static bool is_one_of(const struct token *token, const char *const *words)
{
    while (*words && !token_is(token, *words))
        words++;
    return *words != NULL;
}

static bool starts_block(const struct token *token)
{
    static const char *const words[] = {"if", "for", "parfor", "while", "switch", "try", NULL};
    return is_one_of(token, words);
}

static bool ends_block(const struct token *token)
{
    static const char *const words[] = {"end", "endif", "endfor", "endwhile", "endswitch", NULL};
    return is_one_of(token, words);
}

static bool ends_branch(const struct token *token)
{
    return ends_block(token) || token_is(token, "elseif") || token_is(token, "else");
}

/* Passes over code of any kind, up to the elseif, else or end of the block that it is in. */
static bool skip_branch(struct interpreter *interpreter)
{
    const struct token *token = &interpreter->scanner.token;
    int first_line = token->line;
    int blocks = 0;
    int brackets = 0;
    for (; token->kind != TOKEN_END; scanner_advance(&interpreter->scanner)) {
        brackets += token_opens_bracket(token) - token_closes_bracket(token);
        if (brackets > 0)
            continue;
        if (blocks == 0 && ends_branch(token))
            return true;
        blocks += starts_block(token) - ends_block(token);
    }
    return fail(interpreter->error, "the block that starts on line %d has no \"end\"", first_line);
}

/* From after "if" to the first statement of the branch that is to run, or else to its "end". */
static bool enter_branch(struct interpreter *interpreter)
{
    const struct token *token = &interpreter->scanner.token;
    for (;;) {
        struct matrix condition;
        if (!expression_read(interpreter, &condition))
            return false;
        if (matrix_size(&condition) != 1 || isnan(matrix_cell(&condition, 0)))
            return fail(interpreter->error, "a condition must be a single number");
        if (matrix_cell(&condition, 0) != 0)
            return true;
        if (!skip_branch(interpreter))
            return false;
        if (ends_block(token))
            return true;
        bool is_else = token_is(token, "else");
        scanner_advance(&interpreter->scanner);
        if (is_else)
            return true;
    }
}

/* From the end of the branch that ran, past the others and their "end". */
static bool leave_branch(struct interpreter *interpreter)
{
    while (!ends_block(&interpreter->scanner.token)) {
        scanner_advance(&interpreter->scanner);
        if (!skip_branch(interpreter))
            return false;
    }
    scanner_advance(&interpreter->scanner);
    return true;
}

static bool run_statement(struct interpreter *interpreter, bool is_first, bool *has_ended)
{
    struct scanner *scanner = &interpreter->scanner;
    struct token first = scanner->token;
    if (first.symbol == '[')
        return run_index_function(interpreter);
    scanner_advance(scanner);

    if (is_first && token_is(&first, "function"))
        return read_function_line(interpreter);
    if (token_is(&first, "define_constants"))
        return define_constants(interpreter);
    *has_ended =
        token_is(&first, "end") || token_is(&first, "endfunction") || token_is(&first, "return");
    if (*has_ended)
        return true;
    if (first.kind == TOKEN_NAME && scanner_accept(scanner, '='))
        return assign_whole(interpreter, &first);

    struct variable *variable =
        first.kind == TOKEN_NAME ? workspace_find(interpreter->workspace, first.start, first.length)
                                 : NULL;
    if (variable && scanner->token.symbol == '(')
        return assign_part(interpreter, &variable->value);
    return fail_token(&first,
                      "an assignment (for other MATLAB code, "
                      "run the case in MATPOWER and write it out with savecase)",
                      interpreter->error);
}

static bool run_statements(struct interpreter *interpreter)
{
    struct scanner *scanner = &interpreter->scanner;
    const struct token *token = &scanner->token;
    bool has_ended = false;
    size_t open_blocks = 0;
    for (bool is_first = true;; is_first = false) {
        while (token->kind != TOKEN_END && ends_statement(token))
            scanner_advance(scanner);
        if (token->kind == TOKEN_END)
            return open_blocks == 0 || fail(interpreter->error, "an \"if\" has no \"end\"");
        if (has_ended && open_blocks > 0)
            return true; /* a "return" inside an "if" */
        if (has_ended && !token_is(token, "end"))
            return fail_token(token, "nothing after the end of the function", interpreter->error);
        if (!workspace_spend(interpreter->workspace, interpreter->workspace->variable_count + 1,
                             interpreter->error))
            return false;

        bool has_run = false;
        if (token_is(token, "if")) {
            open_blocks++;
            scanner_advance(scanner);
            has_run = enter_branch(interpreter);
        } else if (open_blocks > 0 && ends_branch(token)) {
            open_blocks--;
            has_run = leave_branch(interpreter);
        } else {
            has_run = run_statement(interpreter, is_first, &has_ended) &&
                      (ends_statement(token) ||
                       fail_token(token, "the end of the statement", interpreter->error));
        }
        if (!has_run)
            return false;
    }
}

bool script_run(struct workspace *workspace, const char *text, size_t length, struct error *error)
{
    struct interpreter interpreter = {.workspace = workspace, .error = error};
    workspace->result = "mpc";
    scanner_start(&interpreter.scanner, text, length);
    return run_statements(&interpreter) ||
           fail_in(error, "line %d", interpreter.scanner.token.line);
}
