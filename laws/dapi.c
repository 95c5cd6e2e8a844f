/*
 * Distributed averaging integral control (Simpson-Porco et al., 2015). Each bus integrates its own
 * frequency into a price, and pulls that price towards its neighbours'. It knows no line limits.
 */
#include "laws/distributed/gradient.h"

enum {
    MU,
    VALUE_COUNT
};

static void resume(struct law_bus *bus)
{
    double count = 0;
    double sum = 0;
    for (size_t i = 0; i < bus->briefing->line_count; i++) {
        if (law_hears(bus, i)) {
            count++;
            sum += bus->lines[i].received.at[MU];
        }
    }
    if (count > 0)
        bus->mu = sum / count;
}

/* Averaging takes a weighted mean of old prices, which no rate and no delay can make grow. */
static void step(struct law_bus *bus)
{
    const struct briefing *briefing = bus->briefing;
    const struct bus_gains *gains = &briefing->gains;
    double pull = gains->averaging_per_s * briefing->tick_s;

    double weight = 1;
    double sum = bus->mu;
    for (size_t i = 0; i < briefing->line_count; i++) {
        if (law_is_coupled(bus, i)) {
            weight += pull;
            sum += pull * bus->lines[i].received.at[MU];
        }
    }
    double rise = gains->integral_per_hz_s * bus->measurement->frequency_hz * bus->elapsed_s;
    bus->mu = clamp(sum / weight + rise, -gains->price_max, gains->price_max);
    gradient_step_setpoints_implicitly(bus, 0);

    for (size_t i = 0; i < briefing->line_count; i++)
        bus->lines[i].sent.at[MU] = bus->mu;
}

const struct law dapi_law = {.value_count = VALUE_COUNT, .resume = resume, .step = step};
