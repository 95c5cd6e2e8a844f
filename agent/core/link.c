#include "agent/core/link.h"

#include <string.h>

enum {
    TRAVEL_TICKS = 1
};

/* Only as many values as the law has wait in the channel. */
struct payload {
    uint8_t count;
    bool hears;
    struct link_values values;
};

size_t link_payload_size(size_t value_count)
{
    return offsetof(struct payload, values) + value_count * sizeof(double);
}

static struct random stream_of(const struct briefing *briefing, size_t position,
                               enum random_purpose purpose)
{
    const struct briefed_link *briefed = &briefing->links[position];
    uint64_t direction = 2 * (uint64_t)briefed->link + (briefing->bus > briefed->neighbour);
    return random_stream((uint64_t)briefing->seed, purpose, direction);
}

void link_init(struct link *link, const struct briefing *briefing, size_t position,
               size_t value_count)
{
    *link = (struct link){.along = (int16_t)briefing->links[position].along};
    channel_init(&link->channel, link_payload_size(value_count), TRAVEL_TICKS, briefing->tick_s,
                 stream_of(briefing, position, RANDOM_LINK));
}

void link_release(struct link *link)
{
    channel_release(&link->channel);
    tampering_destroy(link->tampering);
}

void link_impair(struct link *link, const struct briefing *briefing, size_t position)
{
    const struct briefed_link *briefed = &briefing->links[position];
    double filter_s = briefed->impairment.filter_s;
    channel_impair(&link->channel, &briefed->impairment);
    link->filter_share = filter_s > 0 ? -expm1(-briefing->tick_s / filter_s) : 1;

    if (link->tampering && tamper_equal(&link->tampering->tamper, &briefed->tamper))
        return;
    tampering_destroy(link->tampering);
    link->tampering = briefed->tamper.kind == TAMPER_NONE
                          ? NULL
                          : tampering_create(&briefed->tamper, &link->newest, briefing->tick_s,
                                             stream_of(briefing, position, RANDOM_TAMPER));
}

void link_assume_rest(struct link *link)
{
    link->heard_tick = 0;
    link->is_heard_back = true;
    link->has_values = true;
}

void link_forget(struct link *link)
{
    link->has_values = false;
}

bool link_receive(struct link *link, const struct link_message *message)
{
    if (message->held_count != link->held_count &&
        message->header.tick > link->channel.offered_tick) {
        int newly_held =
            (HELD_COUNT_MODULUS + message->held_count - link->held_count) % HELD_COUNT_MODULUS;
        channel_excuse(&link->channel, message->header.tick, newly_held);
        link->held_count = message->held_count;
    }
    if (message->mute) {
        channel_skip(&link->channel, message->header.tick);
        return true;
    }
    if (channel_pass(&link->channel, message->header.tick)) {
        link->newest = message->values;
        link->newest_count = message->value_count;
        link->is_heard_back = message->hears;
        link->has_news = true;
        return true;
    }
    struct payload payload = {message->value_count, message->hears, message->values};
    return channel_put(&link->channel, message->header.tick, &payload);
}

/* The paper's delay model. The time of sending goes through it too, which gives the values' age. */
static void filter_values(struct link *link, double *received, bool is_first)
{
    double sent_tick = (double)link->channel.newest_tick;
    if (link->filter_share == 1 || is_first) {
        memcpy(received, link->newest.at, sizeof link->newest.at);
        link->filtered_tick = sent_tick;
        return;
    }
    for (size_t i = 0; i < OFCNET_MAX_VALUES; i++)
        received[i] += link->filter_share * (link->newest.at[i] - received[i]);
    link->filtered_tick += link->filter_share * (sent_tick - link->filtered_tick);
}

void link_poll(struct link *link, int64_t tick, const struct link_timing *timing,
               struct ofcnet_link *view)
{
    bool had_values = link->has_values;
    const struct payload *news = channel_poll(&link->channel, tick);
    if (news) {
        memcpy(&link->newest, &news->values, link->channel.payload_size - link_payload_size(0));
        link->newest_count = news->count;
        link->is_heard_back = news->hears;
    }
    if (news || link->has_news) {
        if (link->tampering)
            tampering_apply(link->tampering, tick, &link->newest, link->newest_count);
        link->has_news = false;
        link->heard_tick = tick;
        link->has_values = true;
    } else if (tick - link->heard_tick > timing->timeout_ticks) {
        link->has_values = false;
    }
    if (!link->has_values) {
        link->state = LINK_SILENT;
        return;
    }

    filter_values(link, view->received, !had_values);
    link->state = link->is_heard_back ? LINK_LIVE : LINK_ONE_WAY;
    view->delay_ticks = at_least((double)(link->heard_tick - link->channel.newest_tick), 1) +
                        (double)timing->hold_ticks;
    view->age_ticks = at_least((double)tick - link->filtered_tick, 1);
}

uint32_t link_age_ticks(const struct link *link, int64_t tick)
{
    return (uint32_t)(link->channel.newest_tick < 0 ? tick : tick - link->channel.newest_tick);
}
