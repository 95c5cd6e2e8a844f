#include "bench/exchange/exchange.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <unistd.h>

#include "agent/core/node.h"
#include "common/base/log.h"
#include "common/wire/frame.h"
#include "gridsim/world/world.h"
#include "laws/choice.h"

static struct frame_sizes measure_frames(struct world *world, size_t bus)
{
    struct frame_sizes sizes = {0};
    struct buffer frame = {0};
    struct node *node =
        node_create(world_brief(world, bus), world->scenario->control.law, &world->arena);
    const struct measurement *measurement = world_measure(world, bus);
    node_step(node, measurement);

    wire_encode_measurement(&frame, measurement);
    sizes.measurement = frame.length;
    wire_encode_link(&frame, &node->messages[0]);
    sizes.link = frame.length;
    wire_encode_report(&frame, &node->report);
    sizes.report = frame.length;
    node->report.has_status = true;
    wire_encode_report(&frame, &node->report);
    sizes.report_with_status = frame.length;

    node_destroy(node);
    buffer_release(&frame);
    return sizes;
}

struct exchange exchange_load(const char *scenario_name)
{
    struct error error;
    struct scenario *scenario = scenario_open(scenario_name, NULL, &error);
    if (!scenario)
        exit(log_error(&error, EXIT_BAD_INPUT));
    struct world *world = world_create(scenario, &error);
    if (!world)
        exit(log_error(&error, EXIT_FAILED));

    struct exchange exchange = {scenario, &scenario->grid, NULL};
    exchange.sizes = ARENA_NEW(&scenario->arena, struct frame_sizes, exchange.grid->bus_count);
    for (size_t bus = 0; bus < exchange.grid->bus_count; bus++)
        exchange.sizes[bus] = measure_frames(world, bus);
    world_destroy(world);
    return exchange;
}

size_t exchange_fork(const struct exchange *exchange)
{
    for (size_t bus = 0; bus < exchange->grid->bus_count; bus++) {
        if (fork() == 0) {
            prctl(PR_SET_PDEATHSIG, SIGKILL);
            return bus;
        }
    }
    return NO_INDEX;
}
