#include "cli/sim/simulation.h"

#include <stdlib.h>

struct simulation *simulation_create(const struct scenario *scenario, struct error *error)
{
    const struct grid *grid = &scenario->grid;
    struct world *world = world_create(scenario, error);
    if (!world)
        return NULL;

    struct simulation *simulation = allocate(1, sizeof *simulation);
    simulation->world = world;
    simulation->score = score_create(scenario);
    simulation->nodes = ARENA_NEW(&simulation->arena, struct node *, grid->bus_count);
    simulation->position_of_end = ARENA_NEW(&simulation->arena, size_t, 2 * grid->line_count);
    for (size_t bus = 0; bus < grid->bus_count; bus++) {
        simulation->nodes[bus] = node_create(world_brief(world, bus));
        for (size_t i = 0; i < grid->buses[bus].end_count; i++)
            simulation->position_of_end[grid->buses[bus].ends[i]] = i;
    }
    return simulation;
}

void simulation_destroy(struct simulation *simulation)
{
    if (!simulation)
        return;
    for (size_t bus = 0; bus < simulation->world->grid->bus_count; bus++)
        node_destroy(simulation->nodes[bus]);
    score_destroy(simulation->score);
    world_destroy(simulation->world);
    arena_release(&simulation->arena);
    free(simulation);
}

static void update_briefings(struct simulation *simulation)
{
    const struct world *world = simulation->world;
    for (size_t bus = 0; bus < world->grid->bus_count; bus++)
        if (simulation->nodes[bus]->briefing->revision != world->faults.buses[bus].revision)
            node_rebrief(simulation->nodes[bus], world_brief(world, bus));
}

/* Hands over what the nodes said at the tick before. */
static void deliver_messages(struct simulation *simulation)
{
    const struct grid *grid = simulation->world->grid;
    for (size_t end = 0; end < 2 * grid->line_count; end++) {
        size_t far_end = end_opposite(end);
        const struct node *sender = simulation->nodes[end_bus(grid, far_end)];
        const struct link_message *message =
            &sender->messages[simulation->position_of_end[far_end]];
        node_receive(simulation->nodes[end_bus(grid, end)], simulation->position_of_end[end],
                     message);
        simulation->message_count += !message->mute;
    }
}

static void step_nodes(struct simulation *simulation)
{
    struct world *world = simulation->world;
    for (size_t bus = 0; bus < world->grid->bus_count; bus++) {
        node_step(simulation->nodes[bus], world_measure(world, bus));
        world_receive(world, bus, &simulation->nodes[bus]->report);
    }
}

bool simulation_tick(struct simulation *simulation)
{
    struct world *world = simulation->world;
    if (simulation->has_started) {
        if (world_is_over(world))
            return false;
        world_advance(world);
    }
    simulation->has_started = true;

    if (!world->has_failed) {
        world_begin_tick(world);
        if (world->last_event_tick == world->tick)
            update_briefings(simulation);
        if (world->tick > 0)
            deliver_messages(simulation);
        step_nodes(simulation);
    }
    struct sample sample = trace_sample(world);
    score_add(simulation->score, &sample);
    return true;
}

const struct summary *simulation_finish(struct simulation *simulation)
{
    struct ending ending = trace_ending(simulation->world);
    return score_finish(simulation->score, simulation->world->state, &ending);
}
