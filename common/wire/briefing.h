/*
 * All that an agent knows: its own bus, units and lines, its gains, and the impairments in force on
 * the paths into it. gridsim sends it as JSON, and again whenever it changes.
 */
#pragma once

#include "common/model/control.h"
#include "common/model/cost.h"
#include "common/model/impairment.h"

struct unit_gains {
    double alpha;
    double frequency_weight;
};

struct line_gains {
    double r_mu;
    double r_psi;
    double alpha_sigma;
};

struct bus_gains {
    double eps_p;
    double eps_mu;
    double eps_psi;
    double eps_sigma;
    double eps_mu_local;
    double wave_smoothing;
    double sigma_max;
    double sigma_max_degraded;
    double flow_trim_s;
    double mu_max; /* beyond this the agent has diverged */

    /* For the baselines; price_max also bounds the distributed law while a link is down. */
    double integral_per_hz_s;
    double proportional_per_hz;
    double averaging_per_s;
    double leak_s;
    double price_max;
    bool central; /* the central controller sits at this bus */
};

struct briefed_unit {
    const char *name;
    bool controlled;
    double droop_mw_per_hz; /* both as the agent believes them: see control.droop_factor */
    double inertia_mw_s_per_hz;
    struct cost cost;
    struct unit_gains gains;
};

struct briefed_line {
    int line; /* its index in the grid */
    int neighbour;
    double susceptance_mw_per_rad;
    double min_mw; /* on the change of the flow away from this bus; infinite if there is none */
    double max_mw;
    struct line_gains gains;
    struct impairment impairment; /* of the neighbour's messages */
    const char *endpoint;         /* where the neighbour listens; NULL until it has said */
    const char *key;              /* its public key, if keys are in use */
};

struct briefing {
    struct arena arena;
    int run;
    int revision;
    int bus;
    int incarnation; /* a change tells the agent to forget its state */
    bool stopped;
    bool lockstep;
    int seed;
    double tick_s;
    double speed; /* simulated seconds per second */
    double timeout_s;
    enum law_kind law;
    enum coupling coupling;
    struct bus_gains gains;
    struct impairment impairment; /* of the measurements */
    struct briefed_unit *units;
    size_t unit_count;
    struct briefed_line *lines;
    size_t line_count;
};

struct briefing *briefing_create(void);
void briefing_destroy(struct briefing *briefing);

void briefing_write(const struct briefing *briefing, struct buffer *out);
struct briefing *briefing_parse(const char *text, size_t length, struct error *error);
