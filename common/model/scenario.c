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

static int compare_event_times(const void *first, const void *second)
{
    const struct event *left = *(const struct event *const *)first;
    const struct event *right = *(const struct event *const *)second;
    if (left->at_s != right->at_s)
        return left->at_s < right->at_s ? -1 : 1;
    return left < right ? -1 : 1;
}

const struct event **scenario_events_by_time(const struct scenario *scenario, struct arena *arena)
{
    const struct event **events = ARENA_NEW(arena, const struct event *, scenario->event_count);
    for (size_t i = 0; i < scenario->event_count; i++)
        events[i] = &scenario->events[i];
    qsort(events, scenario->event_count, sizeof(const struct event *), compare_event_times);
    return events;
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
