#include "agent/core/link.h"

#include <stdlib.h>
#include <string.h>

#include "agent/core/tampering.h"

enum {
    TRAVEL_TICKS = 1
};

/* What stands between the values that arrive and those that the law sees. */
struct distortion {
    struct link_values newest;
    struct tampering *tampering; /* NULL while the values are true */
    double filter_share;  /* how much of a new value the paper's low-pass filter takes each tick */
    double filtered_tick; /* when the values that have passed the filter were sent, on average */
};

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
    int along = briefing->links[position].along;
    *link = (struct link){.along = along < 0 ? ALONG_NO_LINE : (uint8_t)along};
    channel_init(&link->channel, link_payload_size(value_count), TRAVEL_TICKS, briefing->tick_s,
                 stream_of(briefing, position, RANDOM_LINK));
}

void link_release(struct link *link)
{
    channel_release(&link->channel);
    if (link->distortion)
        tampering_destroy(link->distortion->tampering);
    free(link->distortion);
}

void link_impair(struct link *link, const struct briefing *briefing, size_t position,
                 const struct ofcnet_link *view)
{
    const struct briefed_link *briefed = &briefing->links[position];
    double filter_s = briefed->impairment.filter_s;
    bool is_true = briefed->tamper.kind == TAMPER_NONE;
    channel_impair(&link->channel, &briefed->impairment);
    if (!link->distortion) {
        if (filter_s == 0 && is_true)
            return;
        link->distortion = allocate(1, sizeof *link->distortion);
        memcpy(link->distortion->newest.at, view->received, sizeof view->received);
        link->distortion->filtered_tick =
            link->channel.polled_tick < 0 ? 0 : (double)link->channel.newest_tick;
    }

    struct distortion *distortion = link->distortion;
    distortion->filter_share = filter_s > 0 ? -expm1(-briefing->tick_s / filter_s) : 1;
    if (distortion->tampering && tamper_equal(&distortion->tampering->tamper, &briefed->tamper))
        return;
    tampering_destroy(distortion->tampering);
    distortion->tampering =
        is_true ? NULL
                : tampering_create(&briefed->tamper, &distortion->newest, briefing->tick_s,
                                   stream_of(briefing, position, RANDOM_TAMPER));
}

void link_assume_rest(struct link *link)
{
    link->heard_tick = 0;
    link->is_heard_back = true;
    link->has_values = true;
}

void link_forget(struct link *link, struct ofcnet_link *view)
{
    link->has_values = false;
    if (!link->has_news || link->distortion)
        memset(view->received, 0, sizeof view->received);
}

static double *newest_values(const struct link *link, struct ofcnet_link *view)
{
    return link->distortion ? link->distortion->newest.at : view->received;
}

bool link_enqueue(struct link *link, const struct link_message *message)
{
    int64_t tick = message->header.tick;
    if (message->held_count != link->held_count && tick > link->channel.offered_tick) {
        int newly_held =
            (HELD_COUNT_MODULUS + message->held_count - link->held_count) % HELD_COUNT_MODULUS;
        channel_excuse(&link->channel, tick, newly_held);
        link->held_count = message->held_count;
    }
    if (message->mute) {
        channel_skip(&link->channel, tick);
        return true;
    }
    struct link_payload payload = {message->value_count, message->hears, message->values};
    return channel_put(&link->channel, tick, &payload);
}

/* The paper's delay model. The time of sending goes through it too, which gives the values' age. */
static void filter_values(struct distortion *distortion, double sent_tick, double *received,
                          bool is_first)
{
    double share = distortion->filter_share;
    if (share == 1 || is_first) {
        memcpy(received, distortion->newest.at, sizeof distortion->newest.at);
        distortion->filtered_tick = sent_tick;
        return;
    }
    for (size_t i = 0; i < OFCNET_MAX_VALUES; i++)
        received[i] += share * (distortion->newest.at[i] - received[i]);
    distortion->filtered_tick += share * (sent_tick - distortion->filtered_tick);
}

/* Returns when the values that the law then sees were sent. */
static double distort(struct link *link, int64_t tick, double *received, bool is_first)
{
    struct distortion *distortion = link->distortion;
    if (distortion->tampering && link->has_news)
        tampering_apply(distortion->tampering, tick, &distortion->newest, link->newest_count);
    filter_values(distortion, (double)link->channel.newest_tick, received, is_first);
    return distortion->filtered_tick;
}

static void poll_link(struct link *link, int64_t tick, struct link_timing timing,
                      struct ofcnet_link *view)
{
    const struct link_payload *news = channel_poll(&link->channel, tick);
    if (news) {
        memcpy(newest_values(link, view), &news->values,
               channel_payload_size(&link->channel) - link_payload_size(0));
        link->newest_count = news->count;
        link->is_heard_back = news->hears;
        link->has_news = true;
    }
    if (link->has_news) {
        link->heard_tick = tick;
    } else if (!link->has_values || tick - link->heard_tick > timing.timeout_ticks) {
        link->has_values = false;
        link->state = LINK_SILENT;
        return;
    }

    double sent_tick = link->distortion ? distort(link, tick, view->received, !link->has_values)
                                        : (double)link->channel.newest_tick;
    int64_t travel_ticks = link->heard_tick - link->channel.newest_tick;
    view->delay_ticks = (double)((travel_ticks > 1 ? travel_ticks : 1) + timing.hold_ticks);
    view->age_ticks = at_least((double)tick - sent_tick, 1);
    link->state = link->is_heard_back ? LINK_LIVE : LINK_ONE_WAY;
    link->has_values = true;
    link->has_news = false;
}

void links_poll(struct link *restrict links, struct link_timing timing,
                struct ofcnet_bus *restrict bus)
{
    size_t live_count = 0;
    for (size_t i = 0; i < bus->link_count; i++) {
        struct link *link = &links[i];
        struct ofcnet_link *view = &bus->links[i];
        poll_link(link, bus->tick, timing, view);
        bool is_laid = link->along == ALONG_NO_LINE || bus->lines[link->along].is_closed;
        view->is_heard = is_laid && link->state != LINK_SILENT;
        view->is_live = is_laid && link->state == LINK_LIVE;
        live_count += view->is_live;
    }
    bus->live_link_count = live_count;
    for (size_t i = 0; bus->received_counts && i < bus->link_count; i++)
        bus->received_counts[i] = links[i].newest_count;
}

uint32_t link_age_ticks(const struct link *link, int64_t tick)
{
    return (uint32_t)(link->channel.newest_tick < 0 ? tick : tick - link->channel.newest_tick);
}
