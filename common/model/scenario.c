#include "common/model/scenario.h"

#include <dlfcn.h>
#include <stdlib.h>

#define ROUNDING_TICKS 1e-6

int64_t scenario_tick_at(const struct scenario *scenario, double time_s)
{
    return (int64_t)ceil(time_s / scenario_tick_s(scenario) - ROUNDING_TICKS);
}

double scenario_time_at(const struct scenario *scenario, int64_t tick)
{
    return round((double)tick * scenario->control.tick_ms * NS_PER_MS) / NS_PER_S;
}

void scenario_destroy(struct scenario *scenario)
{
    if (!scenario)
        return;
    if (scenario->control.law_library)
        dlclose(scenario->control.law_library);
    cJSON_Delete(scenario->document);
    arena_release(&scenario->arena);
    free(scenario);
}
