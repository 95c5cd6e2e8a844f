#include "common/model/islands.h"

struct islands *islands_create(struct arena *arena, const struct grid *grid)
{
    struct islands *islands = ARENA_NEW(arena, struct islands, 1);
    islands->of_bus = ARENA_NEW(arena, size_t, grid->bus_count);
    islands->first_bus = ARENA_NEW(arena, size_t, grid->bus_count);
    islands->bus_live = ARENA_NEW(arena, bool, grid->bus_count);
    islands->queue = ARENA_NEW(arena, size_t, grid->bus_count);
    return islands;
}

/* Breadth first from `start`. Leaves the island's buses in the queue, and counts them. */
static size_t flood(struct islands *islands, const struct grid *grid, const bool *line_closed,
                    size_t start)
{
    size_t size = 0;
    islands->of_bus[start] = islands->count;
    islands->queue[size++] = start;
    for (size_t next = 0; next < size; next++) {
        const struct bus *bus = &grid->buses[islands->queue[next]];
        for (size_t i = 0; i < bus->end_count; i++) {
            size_t neighbour = end_far_bus(grid, bus->ends[i]);
            bool closed = !line_closed || line_closed[end_line(bus->ends[i])];
            if (closed && islands->of_bus[neighbour] == NO_INDEX) {
                islands->of_bus[neighbour] = islands->count;
                islands->queue[size++] = neighbour;
            }
        }
    }
    return size;
}

static bool has_source(const struct grid *grid, const struct bus *bus, const bool *unit_online)
{
    for (size_t i = 0; i < bus->unit_count; i++) {
        size_t unit = bus->units[i];
        if (unit_forms_grid(&grid->units[unit]) && (!unit_online || unit_online[unit]))
            return true;
    }
    return false;
}

void islands_find(struct islands *islands, const struct grid *grid, const bool *line_closed,
                  const bool *unit_online)
{
    islands->count = 0;
    for (size_t bus = 0; bus < grid->bus_count; bus++)
        islands->of_bus[bus] = NO_INDEX;

    for (size_t start = 0; start < grid->bus_count; start++) {
        if (islands->of_bus[start] != NO_INDEX)
            continue;
        size_t size = flood(islands, grid, line_closed, start);
        bool live = false;
        for (size_t i = 0; i < size && !live; i++)
            live = has_source(grid, &grid->buses[islands->queue[i]], unit_online);
        for (size_t i = 0; i < size; i++)
            islands->bus_live[islands->queue[i]] = live;
        islands->first_bus[islands->count++] = start;
    }
}
