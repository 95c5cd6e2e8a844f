/* A frame. One that decodes goes on to the agent or the grid that it could have been sent to. */
#include "common/wire/frame.h"

#include "agent/daemon/hosted_bus.h"
#include "gridsim/world/world.h"
#include "laws/catalogue.h"
#include "tests/fuzz/target.h"
#include "tests/fuzz/triangle.h"

static void step(struct hosted_bus *hosted, const struct measurement *measurement)
{
    hosted_bus_take_measurement(hosted, measurement, 1);
    if (hosted_bus_can_step(hosted))
        hosted_bus_step(hosted, 1);
}

static void deliver(const struct wire_frame *frame, struct world *world, struct hosted_bus *hosted)
{
    const struct bus *bus = &world->grid->buses[0];
    struct error error;
    if (frame->type == FRAME_MEASUREMENT) {
        step(hosted, frame->measurement);
    } else if (frame->type == FRAME_LINK) {
        hosted_bus_take_message(hosted, frame->link.link % bus->end_count, &frame->link, 1);
    } else if (frame->type == FRAME_BRIEFING) {
        struct briefing *briefing = briefing_parse(frame->text, frame->text_length, &error);
        const struct ofcnet_law *law =
            briefing ? law_find(briefing->law, briefing->coupling) : NULL;
        if (law && briefing_suits(briefing, law, &error))
            hosted_bus_brief(hosted, briefing, law);
        else
            briefing_destroy(briefing);
    } else if (frame->type == FRAME_REPORT && frame->report.unit_count == bus->unit_count &&
               frame->report.link_count == bus->end_count) {
        world_receive(world, 0, &frame->report);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct arena arena;
    static struct wire_frame *frame;
    if (!frame)
        frame = wire_frame_create(&arena);
    if (!wire_decode(frame, data, size))
        return 0;

    struct error error;
    struct world *world = world_create(triangle(), &error);
    struct hosted_bus hosted = {.bus = 1};
    world->wants_status = true;
    hosted_bus_brief(&hosted, world_brief(world, 0), world->scenario->control.law);
    step(&hosted, world_measure(world, 0));
    deliver(frame, world, &hosted);
    world_advance(world);
    step(&hosted, world_measure(world, 0));
    hosted_bus_release(&hosted);
    world_destroy(world);
    return 0;
}
