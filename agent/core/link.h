/*
 * The link along one line, seen from one end. It is live only while each end hears the other, so a
 * failure in one direction takes it down at both ends, and it comes back by itself.
 */
#pragma once

#include "common/wire/briefing.h"
#include "common/wire/channel.h"
#include "common/wire/messages.h"

struct link {
    struct channel channel;
    double filter_share; /* how much of a new value the paper's low-pass filter takes each tick */
    int64_t heard_tick;  /* when news last arrived */
    enum link_state state;
    bool is_heard_back;
    bool has_values;
    bool has_news; /* `newest` came past the queue since the last poll */
    uint8_t newest_count;
    struct link_values newest;
    double filtered_tick; /* when the values that have passed the filter were sent, on average */
};

void link_init(struct link *link, const struct briefing *briefing, size_t line);
void link_release(struct link *link);
void link_impair(struct link *link, const struct impairment *impairment, double tick_s);

/*
 * At the start of a run every value is known to be zero, so the link is live from the first
 * tick.
 */
void link_assume_rest(struct link *link);
void link_forget(struct link *link);

/* False if the message is stale. */
bool link_receive(struct link *link, const struct link_message *message);

/*
 * Takes in what is due at `tick`, and brings `state` and the values that the law sees up to date.
 */
void link_poll(struct link *link, int64_t tick, int64_t timeout_ticks, struct ofcnet_link *view);

uint32_t link_age_ticks(const struct link *link, int64_t tick);
