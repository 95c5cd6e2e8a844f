#include "cli/cluster/placement.h"

#include <metis.h>

#include "common/base/log.h"

enum {
    MOST_BUSES_WITH_OWN_PROCESS = 64,
    PROCESSES_FOR_LARGE_GRIDS = 4
};

/* METIS wants a simple graph, so parallel lines become one heavier edge. */
static void partition(struct arena *arena, const struct grid *grid, idx_t part_count,
                      idx_t *part_of_bus)
{
    idx_t *starts = ARENA_NEW(arena, idx_t, grid->bus_count + 1);
    idx_t *neighbours = ARENA_NEW(arena, idx_t, 2 * grid->line_count);
    idx_t *weights = ARENA_NEW(arena, idx_t, 2 * grid->line_count);
    idx_t edge_count = 0;
    for (size_t bus = 0; bus < grid->bus_count; bus++) {
        for (size_t i = 0; i < grid->buses[bus].end_count; i++) {
            idx_t neighbour = (idx_t)end_far_bus(grid, grid->buses[bus].ends[i]);
            idx_t edge = starts[bus];
            while (edge < edge_count && neighbours[edge] != neighbour)
                edge++;
            if (edge == edge_count)
                edge_count++;
            neighbours[edge] = neighbour;
            weights[edge]++;
        }
        starts[bus + 1] = edge_count;
    }

    idx_t bus_count = (idx_t)grid->bus_count;
    idx_t constraint_count = 1;
    idx_t cut = 0;
    METIS_PartGraphRecursive(&bus_count, &constraint_count, starts, neighbours, NULL, NULL, weights,
                             &part_count, NULL, NULL, NULL, &cut, part_of_bus);
}

/*
 * Asked for nearly as many parts as buses, METIS leaves some empty. Each gets one of the largest's.
 */
static void fill_empty_parts(const struct grid *grid, size_t part_count, idx_t *part_of_bus,
                             size_t *part_sizes)
{
    for (size_t part = 0; part < part_count && part < grid->bus_count; part++) {
        if (part_sizes[part] > 0)
            continue;
        size_t moved = 0;
        for (size_t bus = 1; bus < grid->bus_count; bus++)
            if (part_sizes[part_of_bus[bus]] > part_sizes[part_of_bus[moved]])
                moved = bus;
        part_sizes[part_of_bus[moved]]--;
        part_of_bus[moved] = (idx_t)part;
        part_sizes[part]++;
    }
}

static const char *list_buses(struct arena *arena, const struct grid *grid,
                              const struct process_plan *plan)
{
    struct buffer list = {0};
    for (size_t first = 0, last = 0; first < plan->bus_count; first = ++last) {
        while (last + 1 < plan->bus_count &&
               grid->buses[plan->buses[last + 1]].id - 1 == grid->buses[plan->buses[last]].id)
            last++;
        buffer_printf(&list, "%s%d", first > 0 ? "," : "", grid->buses[plan->buses[first]].id);
        if (last > first)
            buffer_printf(&list, "-%d", grid->buses[plan->buses[last]].id);
    }
    const char *text = arena_printf(arena, "%s", list.bytes);
    buffer_release(&list);
    return text;
}

struct placement placement_make(struct arena *arena, const struct grid *grid, int process_count,
                                const bool *left_out)
{
    size_t part_count = (size_t)process_count;
    if (part_count == 0)
        part_count = grid->bus_count <= MOST_BUSES_WITH_OWN_PROCESS ? grid->bus_count
                                                                    : PROCESSES_FOR_LARGE_GRIDS;
    idx_t *part_of_bus = ARENA_NEW(arena, idx_t, grid->bus_count);
    if (part_count >= grid->bus_count)
        for (size_t bus = 0; bus < grid->bus_count; bus++)
            part_of_bus[bus] = (idx_t)bus;
    else if (part_count > 1)
        partition(arena, grid, (idx_t)part_count, part_of_bus);

    size_t *part_sizes = ARENA_NEW(arena, size_t, part_count);
    for (size_t bus = 0; bus < grid->bus_count; bus++)
        part_sizes[part_of_bus[bus]]++;
    fill_empty_parts(grid, part_count, part_of_bus, part_sizes);

    /* Processes are ordered by their lowest bus id; a part with no bus of ours gets none. */
    struct placement placement = {.processes = ARENA_NEW(arena, struct process_plan, part_count)};
    struct process_plan **plan_of_part = ARENA_NEW(arena, struct process_plan *, part_count);
    for (size_t i = 0; i < grid->bus_count; i++) {
        size_t bus = (size_t)(grid->buses_by_id[i] - grid->buses);
        struct process_plan **plan = &plan_of_part[part_of_bus[bus]];
        if (left_out && left_out[bus])
            continue;
        if (!*plan) {
            *plan = &placement.processes[placement.process_count++];
            (*plan)->buses = ARENA_NEW(arena, size_t, part_sizes[part_of_bus[bus]]);
        }
        (*plan)->buses[(*plan)->bus_count++] = bus;
    }
    for (size_t i = 0; i < placement.process_count; i++)
        placement.processes[i].list = list_buses(arena, grid, &placement.processes[i]);
    for (size_t i = 0; i < grid->line_count; i++)
        placement.crossing_lines +=
            part_of_bus[grid->lines[i].from] != part_of_bus[grid->lines[i].to];
    if (placement.process_count < (size_t)process_count)
        log_line("note: --processes %d gives %zu, because the others would have no bus to serve",
                 process_count, placement.process_count);
    return placement;
}
