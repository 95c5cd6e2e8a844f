#include "agent/daemon/hosted_bus.h"

#include <string.h>

enum {
    MOST_TICKS_AHEAD = 50, /* a neighbour further ahead than this is not believed */
    KEEPALIVE_TICKS = 10,
    SHORTEST_PATIENCE_MS = 1500,
    PATIENCE_TICKS = 4,
    BEATS_PER_PATIENCE = 2,
    HELD_PER_BEAT = HELD_COUNT_MODULUS / 4, /* so that the count cannot wrap unseen */
};

void hosted_bus_release(struct hosted_bus *hosted)
{
    node_destroy(hosted->node);
    arena_release(&hosted->arena);
}

void hosted_bus_brief(struct hosted_bus *hosted, struct briefing *briefing,
                      const struct ofcnet_law *law)
{
    if (hosted->node && node_can_rebrief(hosted->node, briefing)) {
        node_rebrief(hosted->node, briefing);
        return;
    }
    hosted_bus_release(hosted);
    *hosted = (struct hosted_bus){.bus = briefing->bus, .known_tick = -1};
    hosted->node = node_create(briefing, law, &hosted->arena);
    hosted->inboxes = ARENA_NEW(&hosted->arena, struct inbox, briefing->link_count);
    hosted->pending = arena_allocate(&hosted->arena, 1,
                                     measurement_size(briefing->unit_count, briefing->line_count));
    for (size_t i = 0; i < briefing->link_count; i++)
        hosted->inboxes[i].newest_tick = -1;
}

size_t hosted_bus_find_link(const struct hosted_bus *hosted, const struct link_message *message)
{
    const struct briefing *briefing = hosted->node->briefing;
    for (size_t i = 0; i < briefing->link_count; i++) {
        const struct briefed_link *link = &briefing->links[i];
        if ((uint32_t)link->link == message->link &&
            (uint32_t)link->neighbour == message->header.bus)
            return i;
    }
    return NO_INDEX;
}

void hosted_bus_take_measurement(struct hosted_bus *hosted, const struct measurement *measurement,
                                 uint64_t now_ms)
{
    const struct briefing *briefing = hosted->node->briefing;
    int64_t tick = measurement->standby ? -1 : (int64_t)measurement->header.tick;
    bool fits = measurement->header.run == (uint32_t)briefing->run &&
                measurement->unit_count == briefing->unit_count &&
                measurement->line_count == briefing->line_count;
    bool is_news = measurement->standby ? hosted->known_tick < 0 : tick > hosted->known_tick;
    if (!fits || !is_news) {
        hosted->dropped_frames++;
        return;
    }
    memcpy(hosted->pending, measurement,
           measurement_size(briefing->unit_count, briefing->line_count));
    hosted->has_pending = true;
    hosted->known_tick = tick;

    /* Under an old briefing this does not count, so the agent soon asks for the new one. */
    if (measurement->revision == (uint32_t)briefing->revision)
        hosted->measured_ms = now_ms;
}

static void hand_over_oldest(struct hosted_bus *hosted, size_t link)
{
    struct inbox *inbox = &hosted->inboxes[link];
    node_receive(hosted->node, link, &inbox->messages[0]);
    hosted->unreported_messages += !inbox->messages[0].mute;
    inbox->count--;
    memmove(inbox->messages, inbox->messages + 1, inbox->count * sizeof inbox->messages[0]);
}

void hosted_bus_take_message(struct hosted_bus *hosted, size_t link,
                             const struct link_message *message, uint64_t now_ms)
{
    struct inbox *inbox = &hosted->inboxes[link];
    int64_t tick = message->header.tick;
    bool is_ours = message->header.run == (uint32_t)hosted->node->briefing->run;
    bool is_timely = tick > inbox->newest_tick && tick <= hosted->known_tick + MOST_TICKS_AHEAD &&
                     tick >= hosted->node->tick - hosted->node->timeout_ticks;
    if (!is_ours || !(message->standby || is_timely)) {
        hosted->dropped_frames++;
        return;
    }
    inbox->heard_ms = now_ms;
    if (message->reached)
        inbox->confirmed_ms = now_ms;
    if (message->standby)
        return;

    if (inbox->count == INBOX_DEPTH)
        hand_over_oldest(hosted, link);
    inbox->messages[inbox->count++] = *message;
    inbox->newest_tick = tick;
}

size_t hosted_bus_count_awaited(const struct hosted_bus *hosted)
{
    if (!hosted->has_pending || !node_talks(hosted->node))
        return 0;
    size_t count = 0;
    for (size_t i = 0; i < hosted->node->briefing->link_count; i++)
        count += hosted->inboxes[i].newest_tick < hosted->known_tick - 1;
    return count;
}

bool hosted_bus_can_step(const struct hosted_bus *hosted)
{
    return hosted->has_pending &&
           (!hosted->node->briefing->lockstep || hosted_bus_count_awaited(hosted) == 0);
}

uint64_t hosted_bus_patience_ms(const struct hosted_bus *hosted)
{
    const struct briefing *briefing = hosted->node ? hosted->node->briefing : NULL;
    double tick_ms = briefing ? briefing->tick_s * MS_PER_S / briefing->speed : 0;
    return (uint64_t)at_least(PATIENCE_TICKS * tick_ms, SHORTEST_PATIENCE_MS);
}

/* Before the start, agents trade empty messages until every connection is known to work. */
static void stand_by(struct hosted_bus *hosted)
{
    struct node *node = hosted->node;
    node->report.standby = true;
    node->report.ready = true;
    node->report.header.tick = 0;
    for (size_t i = 0; i < node->briefing->link_count; i++)
        if (hosted->inboxes[i].heard_ms == 0 && node_talks(node))
            node->report.ready = false;
}

static void step_node(struct hosted_bus *hosted)
{
    for (size_t i = 0; i < hosted->node->briefing->link_count; i++) {
        const struct inbox *inbox = &hosted->inboxes[i];
        while (inbox->count > 0 && inbox->messages[0].header.tick < hosted->known_tick)
            hand_over_oldest(hosted, i);
    }
    node_step(hosted->node, hosted->pending);

    struct report *report = &hosted->node->report;
    report->status.dropped_frames = hosted->dropped_frames;
    report->has_counts = hosted->pending->takes_counts;
    report->message_count = hosted->unreported_messages;
    if (hosted_bus_has_news(hosted))
        hosted->unreported_messages = 0;
}

void hosted_bus_step(struct hosted_bus *hosted, uint64_t now_ms)
{
    struct node *node = hosted->node;
    hosted->has_pending = false;
    if (hosted->pending->standby)
        stand_by(hosted);
    else
        step_node(hosted);

    uint64_t patience_ms = hosted_bus_patience_ms(hosted);
    for (size_t i = 0; i < node->briefing->link_count; i++) {
        uint64_t heard_ms = hosted->inboxes[i].heard_ms;
        node->messages[i].standby = hosted->pending->standby;
        node->messages[i].reached = heard_ms > 0 && now_ms - heard_ms < patience_ms;
    }
}

bool hosted_bus_must_send(struct hosted_bus *hosted, size_t link, uint64_t now_ms)
{
    const struct link_message *message = &hosted->node->messages[link];
    uint64_t *sent_ms = &hosted->inboxes[link].sent_ms;
    if (message->is_held && !hosted->node->briefing->lockstep &&
        message->held_count % HELD_PER_BEAT != 0 &&
        now_ms - *sent_ms < hosted_bus_patience_ms(hosted) / BEATS_PER_PATIENCE)
        return false;
    *sent_ms = now_ms;
    return true;
}

bool hosted_bus_has_news(const struct hosted_bus *hosted)
{
    const struct report *report = &hosted->node->report;
    return report->standby || report->unit_count > 0 || report->has_status || report->diverged ||
           report->at_ceiling || hosted->node->briefing->lockstep ||
           report->header.tick % KEEPALIVE_TICKS == 0;
}
