#include "common/wire/channel.h"

#include <stdlib.h>
#include <string.h>

#include "common/base/tick_queue.h"

/* A message under way. Its payload follows. */
struct passenger {
    uint32_t sent_tick;
    bool is_copy;
    _Alignas(int64_t) char payload[];
};

struct channel_queue {
    struct impairment impairment;
    double tick_ms;
    struct random random;
    bool in_burst;
    struct traffic traffic; /* but for `received` */
    size_t payload_size;
    struct tick_queue passengers; /* by the tick at which they are due */
};

void channel_init(struct channel *channel, size_t payload_size, int64_t latency_ticks,
                  double tick_s, struct random random)
{
    *channel = (struct channel){
        .polled_tick = -1,
        .offered_tick = -1,
        .newest_tick = -1,
        .queue = allocate(1, sizeof *channel->queue),
        .latency_ticks = (uint8_t)latency_ticks,
        .is_ideal = true,
    };
    *channel->queue = (struct channel_queue){
        .impairment = IMPAIRMENT_NONE,
        .tick_ms = tick_s * MS_PER_S,
        .random = random,
        .payload_size = payload_size,
        .passengers = tick_queue_of(sizeof(struct passenger) + payload_size),
    };
}

void channel_release(struct channel *channel)
{
    tick_queue_release(&channel->queue->passengers);
    free(channel->queue);
}

struct traffic channel_traffic(const struct channel *channel)
{
    struct traffic traffic = channel->queue->traffic;
    traffic.received = channel->received;
    return traffic;
}

size_t channel_payload_size(const struct channel *channel)
{
    return channel->queue->payload_size;
}

/* Scenarios and commands are checked, so only a forged briefing could meet the upper bound. */
static int64_t whole_ticks(const struct channel *channel, double delay_ms)
{
    return llround(clamp(delay_ms / channel->queue->tick_ms, 0, 2 * IMPAIRMENT_MAX_DELAY_TICKS));
}

void channel_impair(struct channel *channel, const struct impairment *impairment)
{
    if (impairment_equal(&channel->queue->impairment, impairment))
        return;
    double longest_ms = impairment->delay_ms + impairment->jitter_ms;
    channel->queue->impairment = *impairment;
    channel->is_ideal =
        longest_ms + impairment->loss + impairment->burst_loss + impairment->duplication == 0;
    channel->queue->traffic = (struct traffic){0};
    channel->received = 0;
}

static bool happens(struct channel *channel, double probability)
{
    return probability > 0 && random_uniform(&channel->queue->random) < probability;
}

/*
 * Gilbert's two-state model. Bursts grow longer than asked where the share cannot be met
 * otherwise.
 */
static bool lost_in_burst(struct channel *channel)
{
    double share = channel->queue->impairment.burst_loss;
    if (share == 0 || share == 1)
        return share == 1;
    double leave = at_most(channel->queue->tick_ms / channel->queue->impairment.burst_ms,
                           at_most((1 - share) / share, 1));
    double enter = leave * share / (1 - share);
    if (happens(channel, channel->queue->in_burst ? leave : enter))
        channel->queue->in_burst = !channel->queue->in_burst;
    return channel->queue->in_burst;
}

static int64_t draw_delay(struct channel *channel)
{
    double delay_ms = channel->queue->impairment.delay_ms;
    if (channel->queue->impairment.jitter_ms > 0)
        delay_ms += channel->queue->impairment.jitter_ms *
                    (2 * random_uniform(&channel->queue->random) - 1);
    return whole_ticks(channel, delay_ms);
}

static void enqueue(struct channel *channel, int64_t sent_tick, int64_t delay_ticks,
                    const void *payload, bool is_copy)
{
    int64_t due_tick = sent_tick + channel->latency_ticks + delay_ticks;
    if (due_tick <= channel->polled_tick)
        due_tick = channel->polled_tick + 1;

    struct passenger *passenger = tick_queue_add(&channel->queue->passengers, due_tick);
    passenger->sent_tick = (uint32_t)sent_tick;
    passenger->is_copy = is_copy;
    memcpy(passenger->payload, payload, channel->queue->payload_size);
    channel->has_queued = true;
}

void channel_skip(struct channel *channel, int64_t sent_tick)
{
    if (sent_tick > channel->offered_tick)
        channel->offered_tick = sent_tick;
}

void channel_excuse(struct channel *channel, int64_t sent_tick, int64_t held_count)
{
    channel_skip(channel, channel->offered_tick + held_count < sent_tick
                              ? channel->offered_tick + held_count
                              : sent_tick - 1);
    for (; held_count > 0 && !channel->is_ideal; held_count--)
        lost_in_burst(channel);
}

bool channel_put(struct channel *channel, int64_t sent_tick, const void *payload)
{
    if (sent_tick <= channel->offered_tick)
        return false;
    if (channel->offered_tick >= 0) {
        uint32_t missing = (uint32_t)(sent_tick - channel->offered_tick - 1);
        channel->queue->traffic.lost += missing;
        channel->queue->traffic.lost_real += missing;
    }
    channel->offered_tick = sent_tick;

    if (channel->is_ideal) {
        enqueue(channel, sent_tick, 0, payload, false);
    } else if (lost_in_burst(channel) || happens(channel, channel->queue->impairment.loss)) {
        channel->queue->traffic.lost++;
    } else {
        enqueue(channel, sent_tick, draw_delay(channel), payload, false);
        if (happens(channel, channel->queue->impairment.duplication))
            enqueue(channel, sent_tick, draw_delay(channel), payload, true);
    }
    return true;
}

/* Takes the messages that are due at the same tick as the first, and returns the newest of them. */
static const struct passenger *take_together(struct channel *channel, int64_t tick)
{
    struct traffic *traffic = &channel->queue->traffic;
    struct tick_queue *passengers = &channel->queue->passengers;
    const struct passenger *newest = NULL;
    uint32_t originals = 0;
    int64_t due_tick = tick_queue_next(passengers);
    do {
        const struct passenger *passenger = tick_queue_take(passengers);
        originals += !passenger->is_copy;
        traffic->duplicated += passenger->is_copy;
        if (!passenger->is_copy)
            traffic->delay_ticks += (double)(tick - channel->latency_ticks - passenger->sent_tick);
        if (!newest || passenger->sent_tick > newest->sent_tick)
            newest = passenger;
    } while (tick_queue_next(passengers) == due_tick);

    channel->received += originals;
    if (newest->sent_tick < channel->newest_tick)
        traffic->reordered += originals;
    return newest;
}

const void *channel_dequeue(struct channel *channel, int64_t tick)
{
    const void *news = NULL;
    while (tick_queue_next(&channel->queue->passengers) <= tick) {
        const struct passenger *passenger = take_together(channel, tick);
        if (passenger->sent_tick > channel->newest_tick) {
            channel->newest_tick = passenger->sent_tick;
            news = passenger->payload;
        }
    }
    channel->has_queued = tick_queue_next(&channel->queue->passengers) < INT64_MAX;
    return news;
}

double channel_size(size_t payload_size, double message_count)
{
    return tick_queue_size(sizeof(struct passenger) + payload_size, message_count);
}
