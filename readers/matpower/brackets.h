/* What stands in brackets in a case file: tables and subscripts. */
#pragma once

#include "readers/matpower/expression.h"

/* The cells that (rows, columns) picks from a matrix. Both lists count from 1 and are in range. */
struct selection {
    struct matrix rows;
    struct matrix columns;
};

/* Reads a table, from after its "[". */
bool table_read(struct interpreter *interpreter, struct matrix *value);

/* Reads "(rows, columns)". */
bool selection_read(struct interpreter *interpreter, const struct matrix *from,
                    struct selection *selection);

/* Where in `from` the selection's n-th cell lies, counting row by row. */
size_t selection_index(const struct selection *selection, const struct matrix *from, size_t n);
