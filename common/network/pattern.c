#include "common/network/pattern.h"

struct pattern pattern_of_grid(struct arena *arena, const struct grid *grid)
{
    struct pattern pattern = {
        .column_starts = ARENA_NEW(arena, int, grid->bus_count + 1),
        .rows = ARENA_NEW(arena, int, grid->bus_count + 2 * grid->line_count),
        .entry_of_end = ARENA_NEW(arena, int, 2 * grid->line_count),
    };
    int count = 0;
    for (size_t column = 0; column < grid->bus_count; column++) {
        const struct bus *bus = &grid->buses[column];
        pattern.rows[count++] = (int)column;
        for (size_t i = 0; i < bus->end_count; i++) {
            int row = (int)end_far_bus(grid, bus->ends[i]);
            int entry = pattern.column_starts[column];
            while (entry < count && pattern.rows[entry] != row)
                entry++;
            if (entry == count)
                pattern.rows[count++] = row;
            pattern.entry_of_end[bus->ends[i]] = entry;
        }
        pattern.column_starts[column + 1] = count;
    }
    pattern.entry_count = (size_t)count;
    return pattern;
}
