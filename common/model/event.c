#include "common/model/event.h"

bool target_has_link(const struct target *target, const struct grid *grid, size_t end)
{
    size_t receiver = end_bus(grid, end);
    size_t sender = end_far_bus(grid, end);
    if (target->inside)
        return target->inside[sender] != target->inside[receiver];

    bool any_neighbour = target->neighbour == NO_INDEX;
    bool outward =
        target_has_bus(target, sender) && (any_neighbour || target->neighbour == receiver);
    bool inward =
        target_has_bus(target, receiver) && (any_neighbour || target->neighbour == sender);
    return outward || (inward && !target->one_way);
}
