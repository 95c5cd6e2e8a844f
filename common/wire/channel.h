/*
 * The receiving end of an impaired path. Messages go in as they arrive; the channel loses, delays,
 * reorders and duplicates them from a seeded stream, and hands out the newest that is due.
 * Time is counted in ticks, so every way of running gives the same result.
 */
#pragma once

#include "common/base/random.h"
#include "common/model/impairment.h"
#include "common/wire/messages.h"

struct channel {
    struct impairment impairment;
    bool is_ideal;
    double tick_ms;
    int64_t latency_ticks;
    struct random random;
    bool in_burst;

    /* Messages under way, in a ring indexed by the tick at which they are due. */
    struct channel_slot *slots;
    char *payloads;
    size_t slot_count; /* a power of two */
    size_t payload_size;

    int64_t polled_tick;
    int64_t offered_tick; /* the newest message put in; -1 before the first */
    int64_t newest_tick;  /* the newest message handed out; -1 before the first */
    struct traffic traffic;
};

/* A message sent at tick n is due at n + latency_ticks, plus its delay. */
void channel_init(struct channel *channel, size_t payload_size, int64_t latency_ticks,
                  double tick_s, struct random random);
void channel_release(struct channel *channel);

/* A change restarts the traffic counts, and may allocate. Messages under way keep their delays. */
void channel_impair(struct channel *channel, const struct impairment *impairment);

/* False, and no effect, unless the message is newer than all before it. */
bool channel_put(struct channel *channel, int64_t sent_tick, const void *payload);

/* Notes a tick at which the sender said nothing, so that it does not count as a loss. */
void channel_skip(struct channel *channel, int64_t sent_tick);

/* The newest message that has come due, if it is news; else NULL. Valid until the next put. */
const void *channel_poll(struct channel *channel, int64_t tick);
