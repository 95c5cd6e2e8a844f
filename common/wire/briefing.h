/*
 * All that an agent knows: its own bus, units, lines and links, its gains, and the impairments in
 * force on the paths into it. gridsim sends it as JSON, and again whenever it changes.
 */
#pragma once

#include "common/model/communication.h"
#include "common/model/control.h"
#include "common/model/cost.h"
#include "common/model/tamper.h"

struct named_gain {
    const char *name;
    double value;
};

struct gain_list {
    struct named_gain *gains;
    size_t count;
};

/* What a bus, a unit and a line are each told of the law's gains. */
struct briefed_gains {
    struct gain_list own;    /* under "gains" */
    struct gain_list legacy; /* written beside the other keys, where release 1 had them */
};

struct briefed_unit {
    const char *name;
    bool controlled;
    double droop_mw_per_hz; /* both as the agent believes them: see control.droop_factor */
    double inertia_mw_s_per_hz;
    struct ofcnet_cost cost;
    struct briefed_gains gains;
};

struct briefed_link {
    int link; /* its index in the graph */
    int neighbour;
    int along; /* the position among this bus's lines of the one that it runs along, or -1 */
    struct impairment impairment; /* of the neighbour's messages */
    struct tamper tamper;
    const char *endpoint; /* where the neighbour listens; NULL until it has said */
    const char *key;      /* its public key, if keys are in use */
};

struct briefed_line {
    int line; /* its index in the grid */
    int neighbour;
    double susceptance_mw_per_rad;
    double min_mw; /* on the change of the flow away from this bus; infinite if there is none */
    double max_mw;
    struct briefed_gains gains;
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
    const char *law; /* its name, and never a path */
    enum coupling coupling;
    double mu_max; /* beyond this the agent has diverged */
    bool central;  /* a central controller sits at this bus */
    struct briefed_gains gains;
    struct impairment impairment; /* of the measurements */
    struct briefed_unit *units;
    size_t unit_count;
    struct briefed_line *lines;
    size_t line_count;
    struct briefed_link *links;
    size_t link_count;
    bool links_are_lines; /* in the JSON, each link's keys then stand among its line's */
    struct sending sending;
};

struct briefing *briefing_create(void);
void briefing_destroy(struct briefing *briefing);

void briefing_write(const struct briefing *briefing, struct buffer *out);
struct briefing *briefing_parse(const char *text, size_t length, struct error *error);

/* NaN if the list lacks it. */
double gain_list_find(const struct gain_list *list, const char *name);

/* Does the briefing hold every gain that this law needs? */
bool briefing_suits(const struct briefing *briefing, const struct ofcnet_law *law,
                    struct error *error);
