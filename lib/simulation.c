#include "lib/simulation.h"

#include <stdlib.h>
#include <string.h>

#include "gridsim/world/footprint.h"
#include "lib/thread_pool.h"

enum {
    FEWEST_AGENTS_FOR_THREADS = 4000,
    AGENTS_PER_TASK = 256,
    SLOTS_FETCHED_AHEAD = 12,
};

/* The mail has a slot for each end of a link, bus by bus. */
static void lay_out_mail(struct simulation *simulation, const struct grid *graph)
{
    size_t end_count = 2 * graph->line_count;
    size_t *slot_of_end = allocate(end_count, sizeof *slot_of_end);
    size_t slot = 0;
    simulation->first_slot = ARENA_NEW(&simulation->arena, size_t, graph->bus_count);
    for (size_t bus = 0; bus < graph->bus_count; bus++) {
        simulation->first_slot[bus] = slot;
        for (size_t i = 0; i < graph->buses[bus].end_count; i++)
            slot_of_end[graph->buses[bus].ends[i]] = slot++;
    }

    simulation->far_slot = ARENA_NEW(&simulation->arena, size_t, end_count + SLOTS_FETCHED_AHEAD);
    for (size_t end = 0; end < end_count; end++)
        simulation->far_slot[slot_of_end[end]] = slot_of_end[end_opposite(end)];
    free(slot_of_end);

    for (size_t i = 0; i < COUNT_OF(simulation->mail); i++) {
        simulation->mail[i] = ARENA_NEW(&simulation->arena, struct link_message, end_count);
        for (size_t bus = 0; bus < graph->bus_count; bus++)
            for (size_t j = 0; j < graph->buses[bus].end_count; j++)
                simulation->mail[i][simulation->first_slot[bus] + j] =
                    simulation->nodes[bus]->messages[j];
    }
}

struct simulation *simulation_create(const struct scenario *scenario, struct error *error)
{
    const struct grid *grid = &scenario->grid;
    struct world *world =
        footprint_check_scenario(scenario, true, error) ? world_create(scenario, error) : NULL;
    if (!world)
        return NULL;

    struct simulation *simulation = allocate(1, sizeof *simulation);
    simulation->world = world;
    simulation->arena.is_packed = true;
    simulation->score = score_create(scenario);
    simulation->nodes = ARENA_NEW(&simulation->arena, struct node *, grid->bus_count);
    for (size_t bus = 0; bus < grid->bus_count; bus++)
        if (scenario->communication.has_agent[bus])
            simulation->nodes[bus] =
                node_create(world_brief(world, bus), scenario->control.law, &simulation->arena);
    lay_out_mail(simulation, &scenario->communication.graph);
    simulation->measurements = ARENA_NEW(&simulation->arena, struct measurement *, grid->bus_count);
    simulation->has_news = ARENA_NEW(&simulation->arena, bool, grid->bus_count);
    return simulation;
}

void simulation_destroy(struct simulation *simulation)
{
    if (!simulation)
        return;
    for (size_t bus = 0; bus < simulation->world->grid->bus_count; bus++)
        node_destroy(simulation->nodes[bus]);
    thread_pool_destroy(simulation->threads);
    score_destroy(simulation->score);
    world_destroy(simulation->world);
    arena_release(&simulation->arena);
    free(simulation);
}

void simulation_allow_threads(struct simulation *simulation)
{
    if (simulation->world->communication->agent_count >= FEWEST_AGENTS_FOR_THREADS)
        simulation->threads = thread_pool_create();
}

static void update_briefings(struct simulation *simulation)
{
    const struct world *world = simulation->world;
    for (size_t bus = 0; bus < world->grid->bus_count; bus++) {
        struct node *node = simulation->nodes[bus];
        if (node && node->briefing->revision != world->faults.buses[bus].revision)
            node_rebrief(node, world_brief(world, bus));
    }
}

/* Only the mail is read out of order, so the processor cannot foresee it. It spans two lines. */
static void prefetch(const struct link_message *message)
{
    __builtin_prefetch(message);
    __builtin_prefetch((const char *)(message + 1) - 1);
}

/* The node hears what its neighbours said at the tick before. Returns how many of them spoke. */
static int64_t step_node(struct simulation *simulation, size_t bus)
{
    int64_t tick = simulation->world->tick;
    struct node *node = simulation->nodes[bus];
    size_t link_count = node_talks(node) ? node->report.link_count : 0;
    const size_t *far_slots = simulation->far_slot + simulation->first_slot[bus];
    const struct link_message *heard = simulation->mail[tick % 2];

    int64_t spoken = 0;
    for (size_t i = 0; i < link_count && tick > 0; i++) {
        prefetch(&heard[far_slots[i + SLOTS_FETCHED_AHEAD]]);
        node_receive(node, i, &heard[far_slots[i]]);
        spoken += !heard[far_slots[i]].mute;
    }
    node->messages = simulation->mail[(tick + 1) % 2] + simulation->first_slot[bus];
    node_step(node, simulation->measurements[bus]);

    const struct report *report = &node->report;
    simulation->has_news[bus] =
        report->has_setpoints || report->has_status || report->diverged || report->at_ceiling;
    return spoken;
}

/* A large grid outgrows the caches, so this visits the grid's state once, then each node once. */
static void step_some_nodes(void *data, size_t task)
{
    struct simulation *simulation = data;
    const struct communication *communication = simulation->world->communication;
    const size_t *buses = communication->agents + task * AGENTS_PER_TASK;
    size_t left = communication->agent_count - task * AGENTS_PER_TASK;
    size_t count = left < AGENTS_PER_TASK ? left : AGENTS_PER_TASK;

    int64_t spoken = 0;
    for (size_t i = 0; i < count; i++)
        simulation->measurements[buses[i]] = world_measure(simulation->world, buses[i]);
    for (size_t i = 0; i < count; i++)
        spoken += step_node(simulation, buses[i]);
    simulation->world->message_count += spoken;
}

/* Nodes share nothing within a tick, so the result does not depend on the number of threads. */
static void step_nodes(struct simulation *simulation)
{
    size_t bus_count = simulation->world->grid->bus_count;
    size_t agent_count = simulation->world->communication->agent_count;
    thread_pool_run(simulation->threads, (agent_count + AGENTS_PER_TASK - 1) / AGENTS_PER_TASK,
                    step_some_nodes, simulation);

    for (size_t bus = 0; bus < bus_count; bus++)
        if (simulation->has_news[bus])
            world_receive(simulation->world, bus, &simulation->nodes[bus]->report);
}

bool simulation_tick(struct simulation *simulation)
{
    struct world *world = simulation->world;
    if (world->has_begun) {
        if (world_is_over(world))
            return false;
        world_advance(world);
    }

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

bool simulation_apply(struct simulation *simulation, const char *json, struct error *error)
{
    struct world *world = simulation->world;
    if (world->has_failed)
        return fail(error, "the run has diverged");
    struct request *request = request_parse(json, strlen(json), world->scenario, error);
    if (!request)
        return false;

    int64_t tick = 0;
    bool is_taken = (request->kind == REQUEST_EVENT || fail(error, "expected an event")) &&
                    world_schedule(world, request, &tick, error);
    if (!is_taken)
        request_destroy(request);
    return is_taken;
}

const struct summary *simulation_finish(struct simulation *simulation)
{
    struct ending ending = trace_ending(simulation->world);
    return score_finish(simulation->score, simulation->world->state, &ending);
}
