/* Holds back those of one link's messages that a sending period or a threshold can spare. */
#pragma once

#include "agent/core/link.h"

/* A zeroed one has sent nothing. */
struct sender {
    bool has_sent; /* since the agent was last mute of its own accord */
    uint16_t held_count;
    struct link_message last;
};

/*
 * Makes a message mute if it need not go, and counts it in its `held_count`. A value whose bit is
 * set in `unwatched` never causes a message.
 */
void sender_decide(struct sender *sender, const struct sending *sending, unsigned unwatched,
                   struct link_message *message);

/* What a receiver must allow for, if its neighbours send like this. */
struct link_timing sender_link_timing(const struct sending *sending, int64_t timeout_ticks);
