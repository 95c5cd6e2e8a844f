#include "gridsim/world/abilities.h"

/* By bit. */
static const char *const ability_names[] = {
    "links.delay_ms",
    "links.jitter_ms",
    "links.loss or a cut",
    "links.burst_loss",
    "links.duplication",
    "links.filter_s",
    "measurements.delay_ms",
    "measurements.jitter_ms",
    "measurements.loss",
    "measurements.burst_loss",
    "measurements.duplication",
    "a stop or restart",
    "a tamper",
};

static unsigned needed_on_path(const struct impairment *path)
{
    return (path->delay_ms > 0 ? APPLIES_DELAY : 0U) | (path->jitter_ms > 0 ? APPLIES_JITTER : 0U) |
           (path->loss > 0 ? APPLIES_LOSS : 0U) | (path->burst_loss > 0 ? APPLIES_BURST_LOSS : 0U) |
           (path->duplication > 0 ? APPLIES_DUPLICATION : 0U) |
           (path->filter_s > 0 ? APPLIES_FILTER : 0U);
}

unsigned abilities_needed(const struct briefing *briefing, bool uses_links)
{
    unsigned needed = needed_on_path(&briefing->impairment) << MEASUREMENT_ABILITY_SHIFT;
    for (size_t i = 0; uses_links && i < briefing->link_count; i++) {
        const struct briefed_link *link = &briefing->links[i];
        needed |= needed_on_path(&link->impairment) |
                  (link->tamper.kind != TAMPER_NONE ? APPLIES_TAMPER : 0U);
    }
    if (briefing->stopped || briefing->incarnation > 0)
        needed |= APPLIES_STOP;
    return needed;
}

void abilities_name(unsigned abilities, struct buffer *names)
{
    const char *separator = "";
    for (size_t bit = 0; bit < COUNT_OF(ability_names); bit++) {
        if (abilities & 1U << bit) {
            buffer_printf(names, "%s%s", separator, ability_names[bit]);
            separator = ", ";
        }
    }
}
