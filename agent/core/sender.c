#include "agent/core/sender.h"

/* A link outlasts the loss of all but one of this many heartbeats in a row. */
enum {
    HEARTBEATS_UNTIL_TIMEOUT = 4
};

static bool is_news(const struct link_message *message, const struct link_message *last,
                    double threshold, unsigned unwatched)
{
    if (message->hears != last->hears || message->value_count != last->value_count)
        return true;
    for (size_t i = 0; i < message->value_count; i++)
        if (!(unwatched & 1U << i) && fabs(message->values.at[i] - last->values.at[i]) > threshold)
            return true;
    return false;
}

void sender_decide(struct sender *sender, const struct sending *sending, unsigned unwatched,
                   struct link_message *message)
{
    int64_t waited_ticks = (int64_t)message->header.tick - sender->last.header.tick;
    bool is_due = !sender->has_sent || waited_ticks >= sending->heartbeat_ticks ||
                  (waited_ticks >= sending->period_ticks &&
                   is_news(message, &sender->last, sending->threshold, unwatched));
    sender->has_sent = !message->mute;
    message->is_held = !message->mute && !is_due;
    if (message->is_held) {
        message->mute = true;
        message->value_count = 0;
        sender->held_count = (uint16_t)((sender->held_count + 1) % HELD_COUNT_MODULUS);
    } else {
        sender->last = *message;
    }
    message->held_count = sender->held_count;
}

static int64_t ticks_between(int interval_ticks)
{
    return interval_ticks > 1 ? interval_ticks - 1 : 0;
}

struct link_timing sender_link_timing(const struct sending *sending, int64_t timeout_ticks)
{
    return (struct link_timing){
        .timeout_ticks =
            timeout_ticks + HEARTBEATS_UNTIL_TIMEOUT * ticks_between(sending->heartbeat_ticks),
        .hold_ticks = ticks_between(sending->period_ticks),
    };
}
