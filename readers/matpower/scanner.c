#include "readers/matpower/scanner.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum {
    LONGEST_NUMBER = 63,
    LONGEST_QUOTATION = 40
};

#define NO_BREAK_SPACE "\xc2\xa0"
#define CONTINUATION "..."

static bool starts_with(const char *text, const char *prefix)
{
    return text[0] == prefix[0] && strncmp(text, prefix, strlen(prefix)) == 0;
}

static bool is_line_end(char letter)
{
    return letter == '\n' || letter == '\r';
}

static void skip_to_line_end(struct scanner *scanner)
{
    while (scanner->next < scanner->end && !is_line_end(*scanner->next))
        scanner->next++;
}

static void skip_line(struct scanner *scanner)
{
    skip_to_line_end(scanner);
    if (scanner->next == scanner->end)
        return;
    scanner->next += starts_with(scanner->next, "\r\n") ? 2 : 1;
    scanner->line++;
}

static bool line_is_only(const char *line, const char *mark)
{
    line += strspn(line, " \t");
    if (!starts_with(line, mark))
        return false;
    line += strlen(mark);
    line += strspn(line, " \t");
    return *line == '\0' || is_line_end(*line);
}

/* At the start of a line. Blocks nest, and their marks stand alone on their lines. */
static void skip_block_comments(struct scanner *scanner)
{
    int depth = 0;
    while (scanner->next < scanner->end) {
        if (line_is_only(scanner->next, "%{"))
            depth++;
        else if (depth == 0)
            return;
        else if (line_is_only(scanner->next, "%}"))
            depth--;
        skip_line(scanner);
    }
}

static void skip_space(struct scanner *scanner)
{
    for (;;) {
        const char *next = scanner->next;
        if (*next == ' ' || *next == '\t' || *next == '\f')
            scanner->next++;
        else if (starts_with(next, NO_BREAK_SPACE))
            scanner->next += strlen(NO_BREAK_SPACE);
        else if (*next == '%' || *next == '#')
            skip_to_line_end(scanner);
        else if (starts_with(next, CONTINUATION))
            skip_line(scanner);
        else
            return;
    }
}

static const char *after_digits(const char *text)
{
    while (isdigit((unsigned char)*text))
        text++;
    return text;
}

/* strtod() alone would also take hexadecimal, and the first dot of a continuation. */
static bool scan_number(struct scanner *scanner)
{
    const char *end = after_digits(scanner->next);
    if (*end == '.' && !starts_with(end, CONTINUATION))
        end = after_digits(end + 1);
    if (*end == 'e' || *end == 'E') {
        const char *exponent = end + 1 + (end[1] == '+' || end[1] == '-');
        end = isdigit((unsigned char)*exponent) ? after_digits(exponent) : end;
    }
    size_t length = (size_t)(end - scanner->next);
    scanner->next = end;
    if (length > LONGEST_NUMBER)
        return false;

    char digits[LONGEST_NUMBER + 1];
    memcpy(digits, end - length, length);
    digits[length] = '\0';
    scanner->token.number = strtod(digits, NULL);
    return true;
}

static void scan_name(struct scanner *scanner)
{
    const char *next = scanner->next;
    while (isalnum((unsigned char)*next) || *next == '_' ||
           (*next == '.' && isalpha((unsigned char)next[1])))
        next++;
    scanner->next = next;
}

/* False if the line ends first. A doubled quote stands for itself. */
static bool scan_text(struct scanner *scanner)
{
    char quote = *scanner->next++;
    while (scanner->next < scanner->end && !is_line_end(*scanner->next)) {
        if (*scanner->next++ != quote)
            continue;
        if (*scanner->next != quote)
            return true;
        scanner->next++;
    }
    return false;
}

static bool is_double_symbol(const char *text)
{
    return (text[1] == '=' && strchr("=~!<>", text[0])) || starts_with(text, "&&") ||
           starts_with(text, "||");
}

static enum token_kind scan(struct scanner *scanner, bool may_transpose)
{
    const char *next = scanner->next;
    if (next == scanner->end)
        return TOKEN_END;
    if (is_line_end(*next)) {
        skip_line(scanner);
        skip_block_comments(scanner);
        return TOKEN_NEWLINE;
    }
    if (isdigit((unsigned char)next[*next == '.']))
        return scan_number(scanner) ? TOKEN_NUMBER : TOKEN_SYMBOL;
    if (isalpha((unsigned char)*next)) {
        scan_name(scanner);
        return TOKEN_NAME;
    }
    if (*next == '"' || (*next == '\'' && !may_transpose))
        return scan_text(scanner) ? TOKEN_TEXT : TOKEN_SYMBOL;
    if (is_double_symbol(next)) {
        scanner->next += 2;
        return TOKEN_SYMBOL;
    }

    bool is_elementwise = *next == '.' && (next[1] == '*' || next[1] == '/' || next[1] == '^');
    scanner->token.symbol = next[is_elementwise];
    scanner->next += 1 + is_elementwise;
    return TOKEN_SYMBOL;
}

void scanner_advance(struct scanner *scanner)
{
    const char *previous_end = scanner->next;
    skip_space(scanner);

    /* Right after a value, an apostrophe starts no text. */
    struct token *token = &scanner->token;
    bool follows_value = token->kind == TOKEN_NAME || token_closes_bracket(token);
    *token = (struct token){
        .start = scanner->next,
        .line = scanner->line,
        .space_before = scanner->next != previous_end,
    };
    token->kind = scan(scanner, follows_value && !token->space_before);
    token->length = (size_t)(scanner->next - token->start);
    token->space_after = isspace((unsigned char)*scanner->next);
}

void scanner_start(struct scanner *scanner, const char *text, size_t length)
{
    *scanner = (struct scanner){.next = text, .end = text + length, .line = 1};
    skip_block_comments(scanner);
    scanner_advance(scanner);
}

bool scanner_accept(struct scanner *scanner, char symbol)
{
    if (scanner->token.symbol != symbol)
        return false;
    scanner_advance(scanner);
    return true;
}

bool scanner_expect(struct scanner *scanner, char symbol, struct error *error)
{
    const char quoted[] = {'"', symbol, '"', '\0'};
    return scanner_accept(scanner, symbol) || fail_token(&scanner->token, quoted, error);
}

bool token_is(const struct token *token, const char *text)
{
    return starts_with(token->start, text) && strlen(text) == token->length;
}

void token_explain(const struct token *token, const char *expected, struct error *error)
{
    size_t length = strcspn(token->start, "\r\n");
    if (token->kind == TOKEN_END || token->kind == TOKEN_NEWLINE)
        error_set(error, "expected %s, found the end of the %s", expected,
                  token->kind == TOKEN_END ? "file" : "line");
    else
        error_set(error, "expected %s, found \"%.*s\"", expected,
                  length < LONGEST_QUOTATION ? (int)length : LONGEST_QUOTATION, token->start);
}
