/* Evaluates the arithmetic of case files: tables, subscripts, + - * / ^ and a few functions. */
#pragma once

#include "readers/matpower/workspace.h"

struct interpreter {
    struct scanner scanner;
    struct workspace *workspace;
    struct error *error;
    int depth;
    bool in_table; /* where a space separates numbers: [1 -2] has two */
};

/* The cells that (rows, columns) picks from a matrix. Both lists count from 1 and are in range. */
struct selection {
    struct matrix rows;
    struct matrix columns;
};

bool expression_read(struct interpreter *interpreter, struct matrix *value);

/* Reads "(rows, columns)". */
bool selection_read(struct interpreter *interpreter, const struct matrix *from,
                    struct selection *selection);

/* Where in `from` the selection's n-th cell lies, counting row by row. */
size_t selection_index(const struct selection *selection, const struct matrix *from, size_t n);
