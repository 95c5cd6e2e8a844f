#include "common/model/event.h"

/* `mw` is NaN, and the series empty, where the event leaves that limit alone. */
static bool is_within_limits(const struct unit *unit, double mw, const struct series *series)
{
    for (size_t i = 0; i < series->count; i++)
        if (series->points[i].value < unit->min_mw || series->points[i].value > unit->max_mw)
            return false;
    return !(mw < unit->min_mw || mw > unit->max_mw);
}

bool event_check_for_equipment(const struct event *event, const struct grid *grid,
                               struct error *error)
{
    if (event->kind == EVENT_INJECT || event->kind == EVENT_TRIP || event->kind == EVENT_RECLOSE)
        return fail(error, "this plant is real equipment, so ofcnet cannot inject, trip or "
                           "reclose anything");
    if (event->kind != EVENT_LIMITS)
        return true;
    const struct unit *unit = &grid->units[event->target.unit];
    return (is_within_limits(unit, event->min_mw, &event->min_series) &&
            is_within_limits(unit, event->max_mw, &event->max_series)) ||
           fail(error,
                "this plant is real equipment, so the limits of %s must stay within the grid's, "
                "%.10g to %.10g MW",
                unit->name, unit->min_mw, unit->max_mw);
}

bool target_has_link(const struct target *target, const struct grid *graph, size_t end)
{
    size_t receiver = end_bus(graph, end);
    size_t sender = end_far_bus(graph, end);
    if (target->inside)
        return target->inside[sender] != target->inside[receiver];

    bool any_neighbour = target->neighbour == NO_INDEX;
    bool outward =
        target_has_bus(target, sender) && (any_neighbour || target->neighbour == receiver);
    bool inward =
        target_has_bus(target, receiver) && (any_neighbour || target->neighbour == sender);
    return outward || (inward && !target->one_way);
}

const struct series *event_series(const struct event *event, size_t index)
{
    const struct series *all[EVENT_SERIES_COUNT] = {&event->series, &event->min_series,
                                                    &event->max_series};
    return all[index];
}
