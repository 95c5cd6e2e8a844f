#include "cli/cluster/placement.h"

#include <metis.h>
#include <string.h>

#include "common/base/log.h"

enum {
    MOST_BUSES_WITH_OWN_PROCESS = 64,
    PROCESSES_FOR_LARGE_GRIDS = 4,
    PIECE_LENGTH = 100000, /* Linux passes no argument of over 128 kB to a program */
};

/* METIS wants a simple graph of the agents alone, so parallel links become one heavier edge. */
static void partition(struct arena *arena, const struct communication *communication,
                      idx_t part_count, idx_t *part_of_agent)
{
    const struct grid *graph = &communication->graph;
    idx_t *agent_of_bus = ARENA_NEW(arena, idx_t, graph->bus_count);
    for (size_t agent = 0; agent < communication->agent_count; agent++)
        agent_of_bus[communication->agents[agent]] = (idx_t)agent;

    idx_t *starts = ARENA_NEW(arena, idx_t, communication->agent_count + 1);
    idx_t *neighbours = ARENA_NEW(arena, idx_t, 2 * graph->line_count);
    idx_t *weights = ARENA_NEW(arena, idx_t, 2 * graph->line_count);
    idx_t edge_count = 0;
    for (size_t agent = 0; agent < communication->agent_count; agent++) {
        const struct bus *bus = &graph->buses[communication->agents[agent]];
        for (size_t i = 0; i < bus->end_count; i++) {
            idx_t neighbour = agent_of_bus[end_far_bus(graph, bus->ends[i])];
            idx_t edge = starts[agent];
            while (edge < edge_count && neighbours[edge] != neighbour)
                edge++;
            if (edge == edge_count)
                edge_count++;
            neighbours[edge] = neighbour;
            weights[edge]++;
        }
        starts[agent + 1] = edge_count;
    }

    idx_t agent_count = (idx_t)communication->agent_count;
    idx_t constraint_count = 1;
    idx_t cut = 0;
    METIS_PartGraphRecursive(&agent_count, &constraint_count, starts, neighbours, NULL, NULL,
                             weights, &part_count, NULL, NULL, NULL, &cut, part_of_agent);
}

/* Asked for nearly as many parts as agents, METIS leaves some empty. Each gets one agent. */
static void fill_empty_parts(size_t agent_count, size_t part_count, idx_t *part_of_agent,
                             size_t *part_sizes)
{
    for (size_t part = 0; part < part_count && part < agent_count; part++) {
        if (part_sizes[part] > 0)
            continue;
        size_t moved = 0;
        for (size_t agent = 1; agent < agent_count; agent++)
            if (part_sizes[part_of_agent[agent]] > part_sizes[part_of_agent[moved]])
                moved = agent;
        part_sizes[part_of_agent[moved]]--;
        part_of_agent[moved] = (idx_t)part;
        part_sizes[part]++;
    }
}

/* Returns the part of each bus that has an agent, and fills in the parts' sizes. */
static const idx_t *split_agents(struct arena *arena, const struct communication *communication,
                                 size_t part_count, size_t *part_sizes)
{
    size_t agent_count = communication->agent_count;
    idx_t *part_of_agent = ARENA_NEW(arena, idx_t, agent_count);
    if (part_count >= agent_count)
        for (size_t agent = 0; agent < agent_count; agent++)
            part_of_agent[agent] = (idx_t)agent;
    else if (part_count > 1)
        partition(arena, communication, (idx_t)part_count, part_of_agent);
    for (size_t agent = 0; agent < agent_count; agent++)
        part_sizes[part_of_agent[agent]]++;
    fill_empty_parts(agent_count, part_count, part_of_agent, part_sizes);

    idx_t *part_of_bus = ARENA_NEW(arena, idx_t, communication->graph.bus_count);
    for (size_t agent = 0; agent < agent_count; agent++)
        part_of_bus[communication->agents[agent]] = part_of_agent[agent];
    return part_of_bus;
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

static struct word_list *cut_list(struct arena *arena, const char *list)
{
    struct word_list *pieces = ARENA_NEW(arena, struct word_list, 1);
    while (*list) {
        size_t length = strnlen(list, PIECE_LENGTH);
        length += strcspn(list + length, ",");
        pieces->words[pieces->count++] = arena_printf(arena, "%.*s", (int)length, list);
        list += length + (list[length] == ',');
    }
    return pieces;
}

struct placement placement_make(struct arena *arena, const struct communication *communication,
                                int process_count, const bool *left_out)
{
    const struct grid *grid = &communication->graph;
    size_t part_count = (size_t)process_count;
    if (part_count == 0)
        part_count = communication->agent_count <= MOST_BUSES_WITH_OWN_PROCESS
                         ? communication->agent_count
                         : PROCESSES_FOR_LARGE_GRIDS;
    size_t *part_sizes = ARENA_NEW(arena, size_t, part_count);
    const idx_t *part_of_bus = split_agents(arena, communication, part_count, part_sizes);

    /* Processes are ordered by their lowest bus id; a part with no bus of ours gets none. */
    struct placement placement = {.processes = ARENA_NEW(arena, struct process_plan, part_count)};
    struct process_plan **plan_of_part = ARENA_NEW(arena, struct process_plan *, part_count);
    for (size_t i = 0; i < grid->bus_count; i++) {
        size_t bus = (size_t)(grid->buses_by_id[i] - grid->buses);
        struct process_plan **plan = &plan_of_part[part_of_bus[bus]];
        if (!communication->has_agent[bus] || (left_out && left_out[bus]))
            continue;
        if (!*plan) {
            *plan = &placement.processes[placement.process_count++];
            (*plan)->buses = ARENA_NEW(arena, size_t, part_sizes[part_of_bus[bus]]);
        }
        (*plan)->buses[(*plan)->bus_count++] = bus;
    }
    for (size_t i = 0; i < placement.process_count; i++) {
        struct process_plan *plan = &placement.processes[i];
        plan->list = list_buses(arena, grid, plan);
        plan->pieces = cut_list(arena, plan->list);
    }
    for (size_t i = 0; i < grid->line_count; i++)
        placement.crossing_links +=
            part_of_bus[grid->lines[i].from] != part_of_bus[grid->lines[i].to];
    if (placement.process_count < (size_t)process_count)
        log_line("note: --processes %d gives %zu, because the others would have no bus to serve",
                 process_count, placement.process_count);
    return placement;
}
