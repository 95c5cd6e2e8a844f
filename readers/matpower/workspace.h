/* The variables of a MATLAB script, and a budget that bounds its time and memory. */
#pragma once

#include "common/base/memory.h"
#include "readers/matpower/scanner.h"

enum {
    WORKSPACE_MAX_VARIABLES = 256,
    WORKSPACE_MAX_NUMBERS = 5000000, /* read or computed, over the whole script */
    MATRIX_MAX_ROWS = 200000,
    MATRIX_MAX_COLUMNS = 1000,
};

struct matrix {
    size_t rows;
    size_t columns;
    double *cells; /* row by row; NULL if `scalar` holds the only one */
    double scalar;
    const int *row_lines; /* where the file has each row; NULL if they were computed */
};

struct variable {
    const char *name;
    struct matrix value; /* empty for a text or a cell array */
    int line;
};

struct workspace {
    struct arena *arena;
    const char *result; /* the struct that the script returns; NULL if it returns bare tables */
    const char *function_name; /* NULL if there is no function line */
    struct variable variables[WORKSPACE_MAX_VARIABLES];
    size_t variable_count;
    size_t spent;
};

static inline struct matrix matrix_of(double scalar)
{
    return (struct matrix){.rows = 1, .columns = 1, .scalar = scalar};
}

static inline size_t matrix_size(const struct matrix *matrix)
{
    return matrix->rows * matrix->columns;
}

/* A single number stands for every cell, as in MATLAB's arithmetic. */
static inline double matrix_cell(const struct matrix *matrix, size_t index)
{
    return matrix->cells ? matrix->cells[matrix_size(matrix) == 1 ? 0 : index] : matrix->scalar;
}

static inline void matrix_set(struct matrix *matrix, size_t index, double value)
{
    *(matrix->cells ? &matrix->cells[index] : &matrix->scalar) = value;
}

/* Charges the budget for work as heavy as reading this many numbers. */
bool workspace_spend(struct workspace *workspace, size_t numbers, struct error *error);

bool workspace_new_matrix(struct workspace *workspace, size_t rows, size_t columns,
                          struct matrix *matrix, struct error *error);

/* NULL if there is no such variable. */
struct variable *workspace_find(struct workspace *workspace, const char *name, size_t length);

bool workspace_set(struct workspace *workspace, const struct token *name,
                   const struct matrix *value, struct error *error);
