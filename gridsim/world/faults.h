/* The network side of the events: what is wrong with each link, path, sensor and agent. */
#pragma once

#include "common/model/scenario.h"

struct link_faults {
    struct impairment impairment;
    struct tamper tamper;
    bool cut;
};

struct bus_faults {
    struct impairment measurements;
    struct impairment setpoints;
    struct noise noise;
    bool is_cut_off; /* from the device that measures for it */
    bool stopped;
    int incarnation;
    int revision; /* rises whenever the bus's briefing changes */
};

struct faults {
    const struct grid *graph;
    const bool *has_agent;
    struct link_faults *links; /* by the end of the graph that the link leads to */
    struct bus_faults *buses;
};

void faults_init(struct faults *faults, struct arena *arena, const struct scenario *scenario);

/* Ignores the kinds of event that concern the power system. */
void faults_apply(struct faults *faults, const struct event *event);

/* Is a link cut, an agent stopped or a sensor biased? A law may then rest off its optimum. */
bool faults_are_lasting(const struct faults *faults);

/* What the receiver must apply: a path that is cut loses everything. */
struct impairment faults_on_link(const struct faults *faults, size_t end);
struct impairment faults_on_measurements(const struct faults *faults, size_t bus);
