#include "common/model/topology.h"

#include <stdlib.h>

struct topology topology_ring(struct arena *arena, const size_t *agents, size_t count)
{
    /* Two agents need one link, and one needs none. */
    struct topology ring = {ARENA_NEW(arena, struct bus_pair, count),
                            count > 2 ? count : count - 1};
    for (size_t i = 0; i < ring.count; i++)
        ring.links[i] = (struct bus_pair){agents[i], agents[(i + 1) % count]};
    return ring;
}

struct topology topology_complete(struct arena *arena, const size_t *agents, size_t count)
{
    struct topology complete = {ARENA_NEW(arena, struct bus_pair, count * (count - 1) / 2), 0};
    for (size_t i = 0; i < count; i++)
        for (size_t j = i + 1; j < count; j++)
            complete.links[complete.count++] = (struct bus_pair){agents[i], agents[j]};
    return complete;
}

/* Bellman and Ford's search from all agents at once. A bus is in the queue at most once. */
static size_t *find_nearest_agents(struct arena *arena, const struct grid *grid,
                                   const size_t *agents, size_t count)
{
    size_t *nearest = ARENA_NEW(arena, size_t, grid->bus_count);
    double *distance_pu = ARENA_NEW(arena, double, grid->bus_count);
    bool *is_queued = ARENA_NEW(arena, bool, grid->bus_count);
    size_t capacity = grid->bus_count + 1;
    size_t *queue = ARENA_NEW(arena, size_t, capacity);
    for (size_t bus = 0; bus < grid->bus_count; bus++)
        distance_pu[bus] = INFINITY;
    for (size_t i = 0; i < count; i++) {
        queue[i] = nearest[agents[i]] = agents[i];
        distance_pu[agents[i]] = 0;
        is_queued[agents[i]] = true;
    }

    for (size_t taken = 0, added = count; taken < added; taken++) {
        size_t bus = queue[taken % capacity];
        is_queued[bus] = false;
        for (size_t i = 0; i < grid->buses[bus].end_count; i++) {
            size_t end = grid->buses[bus].ends[i];
            size_t far_bus = end_far_bus(grid, end);
            double far_pu = distance_pu[bus] + fabs(grid->lines[end_line(end)].x_pu);
            if (far_pu >= distance_pu[far_bus])
                continue;
            distance_pu[far_bus] = far_pu;
            nearest[far_bus] = nearest[bus];
            if (!is_queued[far_bus])
                queue[added++ % capacity] = far_bus;
            is_queued[far_bus] = true;
        }
    }
    return nearest;
}

static int compare_pairs(const void *first, const void *second)
{
    const struct bus_pair *left = first;
    const struct bus_pair *right = second;
    if (left->from != right->from)
        return left->from < right->from ? -1 : 1;
    return (left->to > right->to) - (left->to < right->to);
}

struct topology topology_nearest(struct arena *arena, const struct grid *grid, const size_t *agents,
                                 size_t count)
{
    const size_t *nearest = find_nearest_agents(arena, grid, agents, count);
    struct bus_pair *pairs = ARENA_NEW(arena, struct bus_pair, grid->line_count);
    for (size_t i = 0; i < grid->line_count; i++) {
        size_t from = nearest[grid->lines[i].from];
        size_t to = nearest[grid->lines[i].to];
        pairs[i] = from < to ? (struct bus_pair){from, to} : (struct bus_pair){to, from};
    }
    qsort(pairs, grid->line_count, sizeof *pairs, compare_pairs);

    struct topology topology = {pairs, 0};
    for (size_t i = 0; i < grid->line_count; i++) {
        bool is_new = topology.count == 0 || compare_pairs(&pairs[i], &pairs[topology.count - 1]);
        if (is_new && pairs[i].from != pairs[i].to)
            pairs[topology.count++] = pairs[i];
    }
    return topology;
}
