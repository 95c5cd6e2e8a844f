#include "readers/matpower/workspace.h"

#include <string.h>

enum {
    LONGEST_NAME = 127,
    ALLOCATION_COST = 8
};

bool workspace_spend(struct workspace *workspace, size_t numbers, struct error *error)
{
    if (numbers > WORKSPACE_MAX_NUMBERS - workspace->spent)
        return fail(error, "the case reads or computes more than the limit of %d numbers",
                    WORKSPACE_MAX_NUMBERS);
    workspace->spent += numbers;
    return true;
}

bool workspace_new_matrix(struct workspace *workspace, size_t rows, size_t columns,
                          struct matrix *matrix, struct error *error)
{
    *matrix = (struct matrix){.rows = rows, .columns = columns};
    if (rows * columns == 1)
        return workspace_spend(workspace, 1, error);
    if (!workspace_spend(workspace, rows * columns + ALLOCATION_COST, error))
        return false;
    matrix->cells = ARENA_NEW(workspace->arena, double, matrix_size(matrix));
    return true;
}

struct variable *workspace_find(struct workspace *workspace, const char *name, size_t length)
{
    for (size_t i = 0; i < workspace->variable_count; i++) {
        struct variable *variable = &workspace->variables[i];
        if (strncmp(variable->name, name, length) == 0 && variable->name[length] == '\0')
            return variable;
    }
    return NULL;
}

bool workspace_set(struct workspace *workspace, const struct token *name,
                   const struct matrix *value, struct error *error)
{
    if (!workspace_spend(workspace, workspace->variable_count, error))
        return false;
    struct variable *variable = workspace_find(workspace, name->start, name->length);
    if (!variable) {
        if (workspace->variable_count == WORKSPACE_MAX_VARIABLES || name->length > LONGEST_NAME)
            return fail(error, "past the limit of %d variables, with names of %d letters",
                        WORKSPACE_MAX_VARIABLES, LONGEST_NAME);
        variable = &workspace->variables[workspace->variable_count++];
        variable->name = arena_printf(workspace->arena, "%.*s", (int)name->length, name->start);
    }
    variable->value = *value;
    variable->line = name->line;
    return true;
}
