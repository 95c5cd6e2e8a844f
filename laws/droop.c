/* Primary control alone: each setpoint stays as near the operating point as its limits allow. */
#include "ofcnet/law.h"

static void step(struct ofcnet_bus *bus)
{
    for (struct ofcnet_unit *unit = bus->units; unit < bus->units + bus->unit_count; unit++)
        if (unit->is_commanded)
            unit->setpoint_mw = ofcnet_clamp(0, unit->min_mw, unit->max_mw);
}

const struct ofcnet_law droop_law = {.version = OFCNET_LAW_VERSION, .name = "droop", .step = step};
