#include "common/wire/channel.h"

#include <stdlib.h>
#include <string.h>

/* Room for a sender that runs a little ahead of the receiver. */
enum {
    SLACK_TICKS = 3
};

struct channel_slot {
    int64_t due_tick;
    int64_t sent_tick; /* of the payload: the newest of the messages due together */
    int64_t sent_tick_sum;
    uint32_t originals;
    uint32_t copies;
};

struct channel_queue {
    struct impairment impairment;
    bool in_burst;

    /* Messages under way, in a ring indexed by the tick at which they are due. */
    struct channel_slot *slots;
    char *payloads;
    size_t slot_count; /* a power of two */
};

static size_t slot_index(const struct channel *channel, int64_t due_tick)
{
    return (size_t)due_tick & (channel->queue->slot_count - 1);
}

static bool slot_is_empty(const struct channel_slot *slot)
{
    return slot->originals + slot->copies == 0;
}

static void grow_ring(struct channel *channel, size_t needed)
{
    if (!channel->queue) {
        channel->queue = allocate(1, sizeof *channel->queue);
        channel->queue->impairment = IMPAIRMENT_NONE;
    }
    struct channel_queue *queue = channel->queue;
    struct channel_queue old = *queue;
    size_t size = channel->payload_size;
    if (needed <= old.slot_count)
        return;
    for (queue->slot_count = 1; queue->slot_count < needed;)
        queue->slot_count *= 2;
    queue->slots = allocate(queue->slot_count, sizeof *queue->slots);
    queue->payloads = allocate(queue->slot_count, size);

    for (size_t i = 0; i < old.slot_count; i++) {
        if (slot_is_empty(&old.slots[i]))
            continue;
        size_t index = slot_index(channel, old.slots[i].due_tick);
        queue->slots[index] = old.slots[i];
        memcpy(queue->payloads + index * size, old.payloads + i * size, size);
    }
    free(old.slots);
    free(old.payloads);
}

void channel_init(struct channel *channel, size_t payload_size, int64_t latency_ticks,
                  double tick_s, struct random random)
{
    *channel = (struct channel){
        .is_ideal = true,
        .tick_ms = tick_s * MS_PER_S,
        .latency_ticks = (uint8_t)latency_ticks,
        .random = random,
        .payload_size = (uint16_t)payload_size,
        .polled_tick = -1,
        .offered_tick = -1,
        .newest_tick = -1,
    };
}

void channel_release(struct channel *channel)
{
    if (!channel->queue)
        return;
    free(channel->queue->slots);
    free(channel->queue->payloads);
    free(channel->queue);
}

/* Scenarios and commands are checked, so only a forged briefing could meet the upper bound. */
static int64_t whole_ticks(const struct channel *channel, double delay_ms)
{
    return llround(clamp(delay_ms / channel->tick_ms, 0, 2 * IMPAIRMENT_MAX_DELAY_TICKS));
}

void channel_impair(struct channel *channel, const struct impairment *impairment)
{
    if (impairment_equal(channel->queue ? &channel->queue->impairment : &IMPAIRMENT_NONE,
                         impairment))
        return;
    double longest_ms = impairment->delay_ms + impairment->jitter_ms;
    grow_ring(channel,
              (size_t)(channel->latency_ticks + whole_ticks(channel, longest_ms) + SLACK_TICKS));
    channel->queue->impairment = *impairment;
    channel->is_ideal =
        longest_ms + impairment->loss + impairment->burst_loss + impairment->duplication == 0;
    channel->traffic = (struct traffic){0};
}

static bool happens(struct channel *channel, double probability)
{
    return probability > 0 && random_uniform(&channel->random) < probability;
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
    double leave = at_most(channel->tick_ms / channel->queue->impairment.burst_ms,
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
        delay_ms +=
            channel->queue->impairment.jitter_ms * (2 * random_uniform(&channel->random) - 1);
    return whole_ticks(channel, delay_ms);
}

static void enqueue(struct channel *channel, int64_t sent_tick, int64_t delay_ticks,
                    const void *payload, bool is_copy)
{
    int64_t due_tick = sent_tick + channel->latency_ticks + delay_ticks;
    if (due_tick <= channel->polled_tick)
        due_tick = channel->polled_tick + 1;

    size_t index = slot_index(channel, due_tick);
    struct channel_slot *slot = &channel->queue->slots[index];
    slot->due_tick = due_tick;
    slot->sent_tick = sent_tick;
    slot->sent_tick_sum += is_copy ? 0 : sent_tick;
    slot->originals += !is_copy;
    slot->copies += is_copy;
    channel->queued_count++;
    memcpy(channel->queue->payloads + index * channel->payload_size, payload,
           channel->payload_size);
}

void channel_skip(struct channel *channel, int64_t sent_tick)
{
    if (sent_tick > channel->offered_tick)
        channel->offered_tick = sent_tick;
}

bool channel_put(struct channel *channel, int64_t sent_tick, const void *payload)
{
    if (sent_tick <= channel->offered_tick)
        return false;
    if (channel->offered_tick >= 0) {
        uint32_t missing = (uint32_t)(sent_tick - channel->offered_tick - 1);
        channel->traffic.lost += missing;
        channel->traffic.lost_real += missing;
    }
    channel->offered_tick = sent_tick;

    if (!channel->queue)
        grow_ring(channel, (size_t)channel->latency_ticks + SLACK_TICKS);
    if (channel->is_ideal) {
        enqueue(channel, sent_tick, 0, payload, false);
    } else if (lost_in_burst(channel) || happens(channel, channel->queue->impairment.loss)) {
        channel->traffic.lost++;
    } else {
        enqueue(channel, sent_tick, draw_delay(channel), payload, false);
        if (happens(channel, channel->queue->impairment.duplication))
            enqueue(channel, sent_tick, draw_delay(channel), payload, true);
    }
    return true;
}

static void count_arrivals(struct channel *channel, const struct channel_slot *slot, int64_t tick)
{
    struct traffic *traffic = &channel->traffic;
    traffic->received += slot->originals;
    traffic->duplicated += slot->copies;
    traffic->delay_ticks +=
        (double)(slot->originals * (tick - channel->latency_ticks) - slot->sent_tick_sum);
    if (slot->sent_tick < channel->newest_tick)
        traffic->reordered += slot->originals;
}

const void *channel_dequeue(struct channel *channel, int64_t tick)
{
    const void *news = NULL;
    int64_t first_tick = channel->polled_tick + 1;
    if (tick - first_tick >= (int64_t)channel->queue->slot_count)
        first_tick = tick + 1 - (int64_t)channel->queue->slot_count;

    for (int64_t due_tick = first_tick; due_tick <= tick; due_tick++) {
        size_t index = slot_index(channel, due_tick);
        struct channel_slot *slot = &channel->queue->slots[index];
        if (slot_is_empty(slot) || slot->due_tick > tick)
            continue;
        count_arrivals(channel, slot, tick);
        if (slot->sent_tick > channel->newest_tick) {
            channel->newest_tick = slot->sent_tick;
            news = channel->queue->payloads + index * channel->payload_size;
        }
        channel->queued_count -= slot->originals + slot->copies;
        *slot = (struct channel_slot){0};
    }
    return news;
}
