/*
 * The receiving end of an impaired path. Messages go in as they arrive; the channel loses, delays,
 * reorders and duplicates them from a seeded stream, and hands out the newest that is due.
 * Time is counted in ticks, so every way of running gives the same result.
 */
#pragma once

#include "common/base/random.h"
#include "common/model/impairment.h"
#include "common/wire/messages.h"

/* Small, because a large grid walks through tens of thousands of these at every tick. */
struct channel {
    int64_t polled_tick;
    int64_t offered_tick;        /* the newest message put in; -1 before the first */
    int64_t newest_tick;         /* the newest message handed out; -1 before the first */
    struct channel_queue *queue; /* all that only a message which must wait needs */
    uint32_t received;
    uint8_t latency_ticks;
    bool is_ideal;
    bool has_queued;
};

/* A message sent at tick n is due at n + latency_ticks, plus its delay. */
void channel_init(struct channel *channel, size_t payload_size, int64_t latency_ticks,
                  double tick_s, struct random random);
void channel_release(struct channel *channel);

/* A change restarts the traffic counts. Messages under way keep their delays. */
void channel_impair(struct channel *channel, const struct impairment *impairment);

struct traffic channel_traffic(const struct channel *channel);
size_t channel_payload_size(const struct channel *channel);

/* False, and no effect, unless the message is newer than all before it. */
bool channel_put(struct channel *channel, int64_t sent_tick, const void *payload);

/*
 * Spares a message the queue if the next poll would hand it out anyway. If true, it has arrived,
 * and the caller keeps the payload itself. If false, nothing has happened: put it.
 */
static inline bool channel_pass(struct channel *channel, int64_t sent_tick)
{
    if (!channel->is_ideal || channel->has_queued || sent_tick != channel->offered_tick + 1 ||
        sent_tick + channel->latency_ticks != channel->polled_tick + 1)
        return false;
    channel->offered_tick = sent_tick;
    channel->newest_tick = sent_tick;
    channel->received++;
    return true;
}

/* Notes a tick at which the sender said nothing, so that it does not count as a loss. */
void channel_skip(struct channel *channel, int64_t sent_tick);

/*
 * Notes that the sender held back so many messages before the one of this tick. They do not count
 * as lost, and a burst runs its course meanwhile.
 */
void channel_excuse(struct channel *channel, int64_t sent_tick, int64_t held_count);

/* The most bytes that a channel takes with so many messages under way. */
double channel_size(size_t payload_size, double message_count);

/* For channel_poll(). */
const void *channel_dequeue(struct channel *channel, int64_t tick);

/* The newest message that has come due, if it is news; else NULL. Valid until the next put. */
static inline const void *channel_poll(struct channel *channel, int64_t tick)
{
    const void *news = channel->has_queued ? channel_dequeue(channel, tick) : NULL;
    channel->polled_tick = tick;
    return news;
}
