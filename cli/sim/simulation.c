#include "cli/sim/simulation.h"

#include <stdlib.h>

/* The mail has a slot for each line end, bus by bus. */
static void lay_out_mail(struct simulation *simulation, const struct grid *grid)
{
    size_t end_count = 2 * grid->line_count;
    size_t *slot_of_end = allocate(end_count, sizeof *slot_of_end);
    size_t slot = 0;
    for (size_t bus = 0; bus < grid->bus_count; bus++)
        for (size_t i = 0; i < grid->buses[bus].end_count; i++)
            slot_of_end[grid->buses[bus].ends[i]] = slot++;

    simulation->far_slot = ARENA_NEW(&simulation->arena, size_t, end_count);
    for (size_t end = 0; end < end_count; end++)
        simulation->far_slot[slot_of_end[end]] = slot_of_end[end_opposite(end)];
    for (size_t i = 0; i < COUNT_OF(simulation->mail); i++)
        simulation->mail[i] = ARENA_NEW(&simulation->arena, struct link_message, end_count);
    free(slot_of_end);
}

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
    for (size_t bus = 0; bus < grid->bus_count; bus++)
        simulation->nodes[bus] = node_create(world_brief(world, bus));
    lay_out_mail(simulation, grid);
    simulation->measurements = ARENA_NEW(&simulation->arena, struct measurement *, grid->bus_count);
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

/*
 * Each node hears what its neighbours said at the tick before. A large grid outgrows the caches, so
 * a tick visits the grid's state once, and then each node once.
 */
static void step_nodes(struct simulation *simulation)
{
    struct world *world = simulation->world;
    const struct link_message *heard = simulation->mail[world->tick % 2];
    struct link_message *said = simulation->mail[(world->tick + 1) % 2];
    for (size_t bus = 0; bus < world->grid->bus_count; bus++)
        simulation->measurements[bus] = world_measure(world, bus);

    size_t slot = 0;
    for (size_t bus = 0; bus < world->grid->bus_count; bus++) {
        struct node *node = simulation->nodes[bus];
        size_t line_count = node->report.line_count;
        for (size_t i = 0; i < line_count && world->tick > 0; i++) {
            node_receive(node, i, &heard[slot + i]);
            simulation->message_count += !heard[slot + i].mute;
        }
        node_step(node, simulation->measurements[bus]);
        world_receive(world, bus, &node->report);
        for (size_t i = 0; i < line_count; i++)
            said[simulation->far_slot[slot++]] = node->messages[i];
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
