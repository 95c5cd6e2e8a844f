#include "agent/core/link.h"

#include <string.h>

enum {
    TRAVEL_TICKS = 1
};

struct payload {
    struct link_values values;
    uint8_t count;
    bool hears;
};

void link_init(struct link *link, const struct briefing *briefing, size_t line)
{
    const struct briefed_line *briefed = &briefing->lines[line];
    uint64_t direction = 2 * (uint64_t)briefed->line + (briefing->bus > briefed->neighbour);
    *link = (struct link){0};
    channel_init(&link->channel, sizeof(struct payload), TRAVEL_TICKS, briefing->tick_s,
                 random_stream((uint64_t)briefing->seed, RANDOM_LINK, direction));
}

void link_release(struct link *link)
{
    channel_release(&link->channel);
}

void link_impair(struct link *link, const struct impairment *impairment, double tick_s)
{
    channel_impair(&link->channel, impairment);
    link->filter_share = impairment->filter_s > 0 ? -expm1(-tick_s / impairment->filter_s) : 1;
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
    struct payload payload = {message->values, message->value_count, message->hears};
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

void link_poll(struct link *link, int64_t tick, int64_t timeout_ticks, struct ofcnet_link *view)
{
    bool had_values = link->has_values;
    const struct payload *news = channel_poll(&link->channel, tick);
    if (news) {
        link->newest = news->values;
        link->newest_count = news->count;
        link->is_heard_back = news->hears;
    }
    if (news || link->has_news) {
        link->has_news = false;
        link->heard_tick = tick;
        link->has_values = true;
    } else if (tick - link->heard_tick > timeout_ticks) {
        link->has_values = false;
    }
    if (!link->has_values) {
        link->state = LINK_SILENT;
        return;
    }

    filter_values(link, view->received, !had_values);
    link->state = link->is_heard_back ? LINK_LIVE : LINK_ONE_WAY;
    view->delay_ticks = at_least((double)(link->heard_tick - link->channel.newest_tick), 1);
    view->age_ticks = at_least((double)tick - link->filtered_tick, 1);
}

uint32_t link_age_ticks(const struct link *link, int64_t tick)
{
    return (uint32_t)(link->channel.newest_tick < 0 ? tick : tick - link->channel.newest_tick);
}
