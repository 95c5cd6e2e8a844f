/*
 * Central automatic generation control. One bus runs a PI controller on its frequency, and every
 * unit follows the resulting price. The other buses pass on the newest price that they have heard,
 * so it finds its own way round a cut link; units that it cannot reach keep the last one.
 */
#include "laws/distributed/gradient.h"

enum {
    MU,
    ISSUED_TICK,
    VALUE_COUNT
};

struct agc {
    double integral;    /* at the central bus */
    double issued_tick; /* of the price in `mu` */
};

static void *create(struct arena *arena, const struct briefing *briefing)
{
    (void)briefing;
    return ARENA_NEW(arena, struct agc, 1);
}

static void take_newest_price(struct law_bus *bus)
{
    struct agc *agc = bus->state;
    for (size_t i = 0; i < bus->briefing->line_count; i++) {
        const double *received = bus->lines[i].received.at;
        if (law_hears(bus, i) && received[ISSUED_TICK] > agc->issued_tick) {
            agc->issued_tick = received[ISSUED_TICK];
            bus->mu = received[MU];
        }
    }
}

static void issue_price(struct law_bus *bus)
{
    const struct bus_gains *gains = &bus->briefing->gains;
    struct agc *agc = bus->state;
    double frequency_hz = bus->measurement->frequency_hz;
    double rise = gains->integral_per_hz_s * frequency_hz * bus->elapsed_s;

    agc->integral = clamp(agc->integral + rise, -gains->price_max, gains->price_max);
    agc->issued_tick = (double)bus->tick;
    bus->mu = agc->integral + gains->proportional_per_hz * frequency_hz;
}

/* A restarted centre gets its own last price back from its neighbours. */
static void resume(struct law_bus *bus)
{
    struct agc *agc = bus->state;
    take_newest_price(bus);
    agc->integral = bus->mu;
}

static void step(struct law_bus *bus)
{
    const struct agc *agc = bus->state;
    if (bus->briefing->gains.central)
        issue_price(bus);
    else
        take_newest_price(bus);
    gradient_step_setpoints_implicitly(bus, 0);

    for (size_t i = 0; i < bus->briefing->line_count; i++)
        bus->lines[i].sent =
            (struct link_values){{[MU] = bus->mu, [ISSUED_TICK] = agc->issued_tick}};
}

const struct law agc_law = {
    .value_count = VALUE_COUNT,
    .create = create,
    .resume = resume,
    .step = step,
};
