/* Primary control alone: each setpoint stays as near the operating point as its limits allow. */
#include "ofcnet/law.h"

static void step(struct law_bus *bus)
{
    for (size_t i = 0; i < bus->briefing->unit_count; i++) {
        const struct unit_reading *unit = &bus->measurement->units[i];
        if (law_commands(bus, i))
            bus->setpoints_mw[i] = clamp(0, unit->min_mw, unit->max_mw);
    }
}

const struct law droop_law = {.step = step};
