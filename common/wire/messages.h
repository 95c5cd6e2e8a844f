/*
 * What the daemons tell each other every tick. docs/protocol.md gives the bytes.
 * Frequencies, setpoints, limits and flows are changes from the operating point.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "ofcnet/law.h"

/* No frame holds a larger one. Products and sums of such numbers stay finite. */
#define LARGEST_NUMBER 1e100

struct header {
    uint32_t run;
    uint32_t bus; /* the sender's id; in a measurement, the receiver's */
    uint32_t tick;
};

/*
 * Faults on the way into an agent are applied by that agent, so one that a user has written may
 * ignore them. Each agent declares its abilities in the flags of its hello. These are for one kind
 * of path; a cut link is a loss of 1.
 */
enum path_ability {
    APPLIES_DELAY = 1,
    APPLIES_JITTER = 2,
    APPLIES_LOSS = 4,
    APPLIES_BURST_LOSS = 8,
    APPLIES_DUPLICATION = 16,
    APPLIES_FILTER = 32, /* links only */
};

/* The links' abilities come first, and then those for the measurements. */
enum {
    MEASUREMENT_ABILITY_SHIFT = 6,
    APPLIES_STOP = 1 << 11, /* and restart */
    APPLIES_TAMPER = 1 << 12,
    FOLLOWS_GRAPH = 1 << 13, /* it takes its links from the briefing's "links", if that is there */
    APPLIES_SENDING = 1 << 14,
    APPLIES_EVERYTHING = (1 << 15) - 1,
    IS_BUS_AGENT = 1 << 15, /* it runs the briefing's law, with the code that `ofcnet sim` uses */
};

struct unit_reading {
    double applied_mw; /* the setpoint that the unit really had during the tick */
    double min_mw;
    double max_mw;
    bool online;
};

struct line_reading {
    double flow_mw; /* at the midpoint, away from this bus */
    bool closed;
};

enum {
    MOST_SETPOINT_AGE_TICKS = 4095 /* a greater age is sent as this */
};

/* gridsim to an agent: means over the tick that just ended. One block, so it can be queued. */
struct measurement {
    struct header header;
    uint32_t revision; /* of the briefing that is in force */
    bool standby;      /* the run has not started; the readings mean nothing */
    bool wants_status;
    bool takes_counts;           /* gridsim can read a report's counts, which release 1 could not */
    bool obeyed;                 /* this agent's setpoints have been reaching its units */
    uint16_t setpoint_age_ticks; /* how late the setpoints in force were: 0 if on time */
    uint8_t unit_count;
    uint8_t line_count;
    double frequency_hz;
    struct unit_reading units[]; /* then the line readings */
};

static inline size_t measurement_size(size_t unit_count, size_t line_count)
{
    return sizeof(struct measurement) + unit_count * sizeof(struct unit_reading) +
           line_count * sizeof(struct line_reading);
}

/* Like strchr(), this leaves it to the caller to respect const. */
static inline struct line_reading *measurement_lines(const struct measurement *measurement)
{
    return (struct line_reading *)(measurement->units + measurement->unit_count);
}

struct link_values {
    double at[OFCNET_MAX_VALUES];
};

enum {
    HELD_COUNT_MODULUS = 4096
};

/* An agent to the neighbour at the other end of one link. */
struct link_message {
    struct header header;
    uint32_t to;   /* the receiver's id */
    uint32_t link; /* its index in the graph */
    bool mute;     /* keeps the beat only: the sender has nothing to say */
    bool hears;    /* the sender has heard the receiver within the timeout */
    bool reached;  /* the receiver's frames reach the sender's socket, impaired or not */
    bool standby;  /* sent before the start, to prove the connection */
    bool is_held;  /* it is mute only to spare a message; this does not go on the wire */
    uint8_t value_count;
    uint16_t held_count; /* of this link's messages so far, modulo HELD_COUNT_MODULUS */
    struct link_values values;
};

/* What waits of a link's message in an impaired channel: only as many values as the law has. */
struct link_payload {
    uint8_t count;
    bool hears;
    struct link_values values;
};

static inline size_t link_payload_size(size_t value_count)
{
    return offsetof(struct link_payload, values) + value_count * sizeof(double);
}

enum agent_mode {
    AGENT_RUNNING,
    AGENT_ALONE,   /* has no live link */
    AGENT_JOINING, /* started during the run, and listens before it acts */
    AGENT_BLIND,   /* its measurements have stopped */
    AGENT_STOPPED,
    AGENT_MODE_COUNT,
};

enum link_state {
    LINK_SILENT,  /* nothing arrives */
    LINK_ONE_WAY, /* messages arrive, but the neighbour does not hear ours */
    LINK_LIVE,
    LINK_STATE_COUNT,
};

/* Counted since the path's impairments last changed. */
struct traffic {
    uint32_t received;
    uint32_t lost;
    uint32_t
        lost_real; /* those of `lost` that never came, as opposed to being dropped on purpose */
    uint32_t duplicated;
    uint32_t reordered;
    double delay_ticks; /* summed over the received messages */
};

struct link_status {
    enum link_state state;
    uint32_t age_ticks; /* of the newest message */
    struct traffic traffic;
    double sigma_plus; /* if the links are the lines: this end's share, for flow away from it */
    double sigma_minus;
};

struct agent_status {
    enum agent_mode mode;
    uint32_t dropped_frames;
    double mu;
    double psi;
    struct link_status *links;
};

struct setpoint {
    double mw;
    double min_mw; /* the limits that the agent knew */
    double max_mw;
};

/* An agent to gridsim, in answer to the measurement of the same tick. */
struct report {
    struct header header;
    bool standby; /* answers a standby measurement */
    bool ready;   /* in standby: every neighbour has been heard */
    bool diverged;
    bool at_ceiling; /* a bound holds one of the law's prices back */
    bool has_setpoints;
    bool has_status;
    bool has_counts; /* `message_count`, and each link's `lost_real` in a status */
    uint8_t unit_count;
    uint8_t link_count;
    uint32_t message_count; /* with values, from neighbours, since the report before */
    struct setpoint *setpoints;
    struct agent_status status;
    const char *failure; /* with `diverged`: the law's own account of it, or NULL */
};
