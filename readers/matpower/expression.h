/* Evaluates the arithmetic of case files: + - * / ^, ranges, conditions and a few functions. */
#pragma once

#include "readers/matpower/workspace.h"

struct interpreter {
    struct scanner scanner;
    struct workspace *workspace;
    struct error *error;
    int depth;
    size_t last_subscript; /* what "end" stands for; 0 outside a subscript */
    bool in_table;         /* where a space separates numbers: [1 -2] has two */
};

bool expression_read(struct interpreter *interpreter, struct matrix *value);

/* The same inside brackets, which count towards the limit of nesting. */
bool expression_read_nested(struct interpreter *interpreter, bool in_table, struct matrix *value);
