/*
 * The leaky integrator (Weitenberg et al., 2019). Each bus integrates its own frequency and forgets
 * slowly. Forgetting makes all prices end equal with no messages, and leaves a frequency error.
 */
#include "laws/distributed/gradient.h"

static void step(struct law_bus *bus)
{
    const struct bus_gains *gains = &bus->briefing->gains;
    double rise = gains->integral_per_hz_s * bus->measurement->frequency_hz * bus->elapsed_s;

    /* Backward Euler, which is stable at any leak. */
    bus->mu = (bus->mu + rise) / (1 + bus->elapsed_s / gains->leak_s);
    gradient_step_setpoints_implicitly(bus, 0);
}

const struct law leaky_law = {.step = step};
