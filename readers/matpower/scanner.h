/* Cuts MATLAB source into tokens. Comments and continuations count as space. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "common/base/error.h"

enum token_kind {
    TOKEN_END,
    TOKEN_NEWLINE,
    TOKEN_NUMBER,
    TOKEN_NAME, /* with its fields: mpc.bus is one name */
    TOKEN_TEXT,
    TOKEN_SYMBOL,
};

struct token {
    enum token_kind kind;
    const char *start;
    size_t length;
    int line;
    double number;
    char symbol; /* '*' for both * and .*; zero for a pair such as ==, and for no symbol */
    bool space_before;
    bool space_after;
};

struct scanner {
    struct token token; /* the next one to be used */
    const char *next;
    const char *end;
    int line;
};

/* A NUL must follow the text. */
void scanner_start(struct scanner *scanner, const char *text, size_t length);
void scanner_advance(struct scanner *scanner);

/* Advances if the token is this symbol. */
bool scanner_accept(struct scanner *scanner, char symbol);
bool scanner_expect(struct scanner *scanner, char symbol, struct error *error);

bool token_is(const struct token *token, const char *text);

static inline bool token_opens_bracket(const struct token *token)
{
    return token->symbol == '(' || token->symbol == '[' || token->symbol == '{';
}

static inline bool token_closes_bracket(const struct token *token)
{
    return token->symbol == ')' || token->symbol == ']' || token->symbol == '}';
}

void token_explain(const struct token *token, const char *expected, struct error *error);
#define fail_token(token, expected, error) (token_explain(token, expected, error), false)
