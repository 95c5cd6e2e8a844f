/* Where a grid's bus-by-bus matrices have entries, in the compressed columns that KLU takes. */
#pragma once

#include "common/model/grid.h"

/* Each column starts with its diagonal; parallel lines share an entry. */
struct pattern {
    int *column_starts;
    int *rows;
    int *entry_of_end; /* in the column of the end's own bus, and the row of the far bus */
    size_t entry_count;
};

struct pattern pattern_of_grid(struct arena *arena, const struct grid *grid);
