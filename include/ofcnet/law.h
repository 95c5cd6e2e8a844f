/*
 * A control law: readings and neighbours' values in, setpoints and values for the neighbours out.
 * A law does no I/O and reads no clock. Timeouts, impairments and restarts are the node's job.
 */
#pragma once

#include "common/base/memory.h"
#include "common/wire/briefing.h"
#include "common/wire/messages.h"

/* One line, as a law sees it. */
struct law_line {
    enum link_state link; /* use `received` while it is LINK_LIVE; both ends agree on that */
    struct link_values received;
    double delay_ticks;      /* how long the newest message travelled: 1 on an ideal link */
    double age_ticks;        /* of `received`, which losses and the filter make older still */
    struct link_values sent; /* the law fills this on every line, live or not */
    double sigma_plus;
    double sigma_minus;
};

/* The node sets the first group; the law keeps the second, which starts at zero. */
struct law_bus {
    const struct briefing *briefing;
    const struct measurement *measurement; /* the newest, which may be some ticks old */
    int64_t tick;
    double elapsed_s;                /* since the last step */
    double frequency_step_hz;        /* how far the frequency moved since the last step */
    double frequency_slope_hz_per_s; /* between the two newest measurements */
    size_t live_link_count;

    double *setpoints_mw; /* by unit */
    struct law_line *lines;
    double mu; /* minus the marginal cost that the bus is aiming for */
    double psi;
    void *state;
};

struct law {
    size_t value_count; /* how many values go to each neighbour; 0 if the law does not talk */

    /* Optional: makes the law's private state. */
    void *(*create)(struct arena *arena, const struct briefing *briefing);

    /*
     * Optional: takes over in mid-run without a jump. The setpoints are the measured ones, mu is
     * minus their marginal cost, and a link that is not LINK_SILENT has its neighbour's values.
     */
    void (*resume)(struct law_bus *bus);

    /* Leaves the setpoint of each unit that law_commands() within that unit's limits. */
    void (*step)(struct law_bus *bus);
};

const struct law *law_find(const struct briefing *briefing);

/* Does this unit follow the law at present? The node keeps the other setpoints as measured. */
static inline bool law_commands(const struct law_bus *bus, size_t unit)
{
    return bus->measurement->obeyed && bus->measurement->units[unit].online &&
           bus->briefing->units[unit].controlled;
}

/* Does this line carry both power and, in both directions, messages? Its two ends agree. */
static inline bool law_is_coupled(const struct law_bus *bus, size_t line)
{
    return bus->lines[line].link == LINK_LIVE && measurement_lines(bus->measurement)[line].closed;
}

/* Is there news from across a closed line? The neighbour may not hear us, as during resume(). */
static inline bool law_hears(const struct law_bus *bus, size_t line)
{
    return bus->lines[line].link != LINK_SILENT && measurement_lines(bus->measurement)[line].closed;
}

extern const struct law passive_law;
extern const struct law direct_law;
extern const struct law local_law;
extern const struct law droop_law;
extern const struct law agc_law;
extern const struct law dapi_law;
extern const struct law leaky_law;
