/* A frame. One that decodes goes on to the agent or the grid that it could have been sent to. */
#include "common/wire/frame.h"

#include "agent/daemon/tenant.h"
#include "gridsim/world/world.h"
#include "tests/fuzz/target.h"
#include "tests/fuzz/triangle.h"

static void step(struct tenant *tenant, const struct measurement *measurement)
{
    tenant_take_measurement(tenant, measurement, 1);
    if (tenant_can_step(tenant))
        tenant_step(tenant, 1);
}

static void deliver(const struct frame *frame, struct world *world, struct tenant *tenant)
{
    const struct bus *bus = &world->grid->buses[0];
    struct error error;
    if (frame->type == FRAME_MEASUREMENT) {
        step(tenant, frame->measurement);
    } else if (frame->type == FRAME_LINK) {
        tenant_take_message(tenant, frame->link.line % bus->end_count, &frame->link, 1);
    } else if (frame->type == FRAME_BRIEFING) {
        struct briefing *briefing = briefing_parse(frame->text, frame->text_length, &error);
        if (briefing)
            tenant_brief(tenant, briefing);
    } else if (frame->type == FRAME_REPORT && frame->report.unit_count == bus->unit_count &&
               frame->report.line_count == bus->end_count) {
        world_receive(world, 0, &frame->report);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct arena arena;
    static struct frame *frame;
    if (!frame)
        frame = frame_create(&arena);
    if (!frame_decode(frame, data, size))
        return 0;

    struct error error;
    struct world *world = world_create(triangle(), &error);
    struct tenant tenant = {.bus = 1};
    world->wants_status = true;
    tenant_brief(&tenant, world_brief(world, 0));
    step(&tenant, world_measure(world, 0));
    deliver(frame, world, &tenant);
    world_advance(world);
    step(&tenant, world_measure(world, 0));
    tenant_release(&tenant);
    world_destroy(world);
    return 0;
}
