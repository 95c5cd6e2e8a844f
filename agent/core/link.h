/*
 * The link to one neighbour, seen from one end. It is live only while each end hears the other, so
 * a failure in one direction takes it down at both ends, and it comes back by itself.
 */
#pragma once

#include <string.h>

#include "common/wire/briefing.h"
#include "common/wire/channel.h"
#include "common/wire/messages.h"

/* The same for all of an agent's links. */
struct link_timing {
    int64_t timeout_ticks; /* longer than the agent's own, if neighbours hold messages back */
    int64_t hold_ticks;    /* for which a message must serve after the tick of its arrival */
};

enum {
    ALONG_NO_LINE = UINT8_MAX
};

/* One cache line, because a large grid walks through tens of thousands of these at every tick. */
struct link {
    struct channel channel;
    int64_t heard_tick;            /* when news last arrived */
    struct distortion *distortion; /* NULL until a filter or a tamper has been set */
    uint16_t held_count;           /* as the neighbour last gave it */
    uint8_t along;                 /* the position of the line that it runs along */
    uint8_t state;                 /* an enum link_state */
    uint8_t newest_count;
    bool is_heard_back;
    bool has_values;
    bool has_news; /* a message came past the queue since the last poll */
};

/* Below, `view` is the link as the law sees it. Values go straight there if nothing changes them.
 */

void link_init(struct link *link, const struct briefing *briefing, size_t position,
               size_t value_count);
void link_release(struct link *link);

/* Takes on the faults that the briefing gives for the link at this position. */
void link_impair(struct link *link, const struct briefing *briefing, size_t position,
                 const struct ofcnet_link *view);

/*
 * At the start of a run every value is known to be zero, so the link is live from the first
 * tick.
 */
void link_assume_rest(struct link *link);

/* Forgets all but a message that is waiting for the next poll. */
void link_forget(struct link *link, struct ofcnet_link *view);

/* For link_receive(). */
bool link_enqueue(struct link *link, const struct link_message *message);

/* False if the message is stale. The usual one is spared the queue. */
static inline bool link_receive(struct link *link, const struct link_message *message,
                                struct ofcnet_link *view)
{
    if (message->mute || message->held_count != link->held_count || link->distortion ||
        !channel_pass(&link->channel, message->header.tick))
        return link_enqueue(link, message);
    memcpy(view->received, message->values.at, sizeof view->received);
    link->newest_count = message->value_count;
    link->is_heard_back = message->hears;
    link->has_news = true;
    return true;
}

/* Takes in what is due at the bus's tick, and updates each link's `state` and what the law sees. */
void links_poll(struct link *restrict links, struct link_timing timing,
                struct ofcnet_bus *restrict bus);

uint32_t link_age_ticks(const struct link *link, int64_t tick);
