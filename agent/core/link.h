/*
 * The link to one neighbour, seen from one end. It is live only while each end hears the other, so
 * a failure in one direction takes it down at both ends, and it comes back by itself.
 */
#pragma once

#include "agent/core/tampering.h"
#include "common/wire/briefing.h"
#include "common/wire/channel.h"
#include "common/wire/messages.h"

/* The same for all of an agent's links. */
struct link_timing {
    int64_t timeout_ticks; /* longer than the agent's own, if neighbours hold messages back */
    int64_t hold_ticks;    /* for which a message must serve after the tick of its arrival */
};

struct link {
    struct channel channel;
    double filter_share; /* how much of a new value the paper's low-pass filter takes each tick */
    int64_t heard_tick;  /* when news last arrived */
    enum link_state state;
    bool is_heard_back;
    bool has_values;
    bool has_news; /* `newest` came past the queue since the last poll */
    uint8_t newest_count;
    uint16_t held_count;         /* as the neighbour last gave it */
    int16_t along;               /* the position of the line that it runs along, or -1 */
    struct tampering *tampering; /* NULL while the values are true */
    struct link_values newest;
    double filtered_tick; /* when the values that have passed the filter were sent, on average */
};

void link_init(struct link *link, const struct briefing *briefing, size_t position,
               size_t value_count);
void link_release(struct link *link);

/* Takes on the faults that the briefing gives for the link at this position. */
void link_impair(struct link *link, const struct briefing *briefing, size_t position);

/* Of a message under way. */
size_t link_payload_size(size_t value_count);

/*
 * At the start of a run every value is known to be zero, so the link is live from the first
 * tick.
 */
void link_assume_rest(struct link *link);
void link_forget(struct link *link);

/* False if the message is stale. */
bool link_receive(struct link *link, const struct link_message *message);

/* Takes in what is due at `tick`, and brings `state` and what the law sees up to date. */
void link_poll(struct link *link, int64_t tick, const struct link_timing *timing,
               struct ofcnet_link *view);

uint32_t link_age_ticks(const struct link *link, int64_t tick);
