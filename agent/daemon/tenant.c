#include "agent/daemon/tenant.h"

#include <stdlib.h>
#include <string.h>

enum {
    MOST_TICKS_AHEAD = 50, /* a neighbour further ahead than this is not believed */
    KEEPALIVE_TICKS = 10,
    SHORTEST_PATIENCE_MS = 1500,
    PATIENCE_TICKS = 4,
};

void tenant_release(struct tenant *tenant)
{
    node_destroy(tenant->node);
    free(tenant->inboxes);
    free(tenant->pending);
}

void tenant_brief(struct tenant *tenant, struct briefing *briefing)
{
    if (tenant->node && node_can_rebrief(tenant->node, briefing)) {
        node_rebrief(tenant->node, briefing);
        return;
    }
    tenant_release(tenant);
    *tenant = (struct tenant){.bus = briefing->bus, .known_tick = -1};
    tenant->node = node_create(briefing);
    tenant->inboxes = allocate(briefing->line_count, sizeof(struct inbox));
    tenant->pending = allocate(1, measurement_size(briefing->unit_count, briefing->line_count));
    for (size_t i = 0; i < briefing->line_count; i++)
        tenant->inboxes[i].newest_tick = -1;
}

size_t tenant_find_line(const struct tenant *tenant, const struct link_message *message)
{
    const struct briefing *briefing = tenant->node->briefing;
    for (size_t i = 0; i < briefing->line_count; i++) {
        const struct briefed_line *line = &briefing->lines[i];
        if ((uint32_t)line->line == message->line &&
            (uint32_t)line->neighbour == message->header.bus)
            return i;
    }
    return NO_INDEX;
}

void tenant_take_measurement(struct tenant *tenant, const struct measurement *measurement,
                             uint64_t now_ms)
{
    const struct briefing *briefing = tenant->node->briefing;
    int64_t tick = measurement->standby ? -1 : (int64_t)measurement->header.tick;
    bool fits = measurement->header.run == (uint32_t)briefing->run &&
                measurement->unit_count == briefing->unit_count &&
                measurement->line_count == briefing->line_count;
    bool is_news = measurement->standby ? tenant->known_tick < 0 : tick > tenant->known_tick;
    if (!fits || !is_news) {
        tenant->dropped_frames++;
        return;
    }
    memcpy(tenant->pending, measurement,
           measurement_size(briefing->unit_count, briefing->line_count));
    tenant->has_pending = true;
    tenant->known_tick = tick;

    /* Under an old briefing this does not count, so the agent soon asks for the new one. */
    if (measurement->revision == (uint32_t)briefing->revision)
        tenant->measured_ms = now_ms;
}

static void hand_over_oldest(struct tenant *tenant, size_t line)
{
    struct inbox *inbox = &tenant->inboxes[line];
    node_receive(tenant->node, line, &inbox->messages[0]);
    inbox->count--;
    memmove(inbox->messages, inbox->messages + 1, inbox->count * sizeof inbox->messages[0]);
}

void tenant_take_message(struct tenant *tenant, size_t line, const struct link_message *message,
                         uint64_t now_ms)
{
    struct inbox *inbox = &tenant->inboxes[line];
    int64_t tick = message->header.tick;
    bool is_ours = message->header.run == (uint32_t)tenant->node->briefing->run;
    bool is_timely = tick > inbox->newest_tick && tick <= tenant->known_tick + MOST_TICKS_AHEAD &&
                     tick >= tenant->node->tick - tenant->node->timeout_ticks;
    if (!is_ours || !(message->standby || is_timely)) {
        tenant->dropped_frames++;
        return;
    }
    inbox->heard_ms = now_ms;
    if (message->reached)
        inbox->confirmed_ms = now_ms;
    if (message->standby)
        return;

    if (inbox->count == INBOX_DEPTH)
        hand_over_oldest(tenant, line);
    inbox->messages[inbox->count++] = *message;
    inbox->newest_tick = tick;
}

size_t tenant_count_awaited(const struct tenant *tenant)
{
    if (!tenant->has_pending || !law_exchanges_messages(tenant->node->briefing->law))
        return 0;
    size_t count = 0;
    for (size_t i = 0; i < tenant->node->briefing->line_count; i++)
        count += tenant->inboxes[i].newest_tick < tenant->known_tick - 1;
    return count;
}

bool tenant_can_step(const struct tenant *tenant)
{
    return tenant->has_pending &&
           (!tenant->node->briefing->lockstep || tenant_count_awaited(tenant) == 0);
}

uint64_t tenant_patience_ms(const struct tenant *tenant)
{
    const struct briefing *briefing = tenant->node ? tenant->node->briefing : NULL;
    double tick_ms = briefing ? briefing->tick_s * MS_PER_S / briefing->speed : 0;
    return (uint64_t)at_least(PATIENCE_TICKS * tick_ms, SHORTEST_PATIENCE_MS);
}

/* Before the start, agents trade empty messages until every connection is known to work. */
static void stand_by(struct tenant *tenant)
{
    struct node *node = tenant->node;
    node->report.standby = true;
    node->report.ready = true;
    node->report.header.tick = 0;
    for (size_t i = 0; i < node->briefing->line_count; i++)
        if (tenant->inboxes[i].heard_ms == 0 && law_exchanges_messages(node->briefing->law))
            node->report.ready = false;
}

static void step_node(struct tenant *tenant)
{
    for (size_t i = 0; i < tenant->node->briefing->line_count; i++) {
        const struct inbox *inbox = &tenant->inboxes[i];
        while (inbox->count > 0 && inbox->messages[0].header.tick < tenant->known_tick)
            hand_over_oldest(tenant, i);
    }
    node_step(tenant->node, tenant->pending);
    tenant->node->report.status.dropped_frames = tenant->dropped_frames;
}

void tenant_step(struct tenant *tenant, uint64_t now_ms)
{
    struct node *node = tenant->node;
    tenant->has_pending = false;
    if (tenant->pending->standby)
        stand_by(tenant);
    else
        step_node(tenant);

    uint64_t patience_ms = tenant_patience_ms(tenant);
    for (size_t i = 0; i < node->briefing->line_count; i++) {
        uint64_t heard_ms = tenant->inboxes[i].heard_ms;
        node->messages[i].standby = tenant->pending->standby;
        node->messages[i].reached = heard_ms > 0 && now_ms - heard_ms < patience_ms;
    }
}

bool tenant_has_news(const struct tenant *tenant)
{
    const struct report *report = &tenant->node->report;
    return report->standby || report->unit_count > 0 || report->has_status || report->diverged ||
           tenant->node->briefing->lockstep || report->header.tick % KEEPALIVE_TICKS == 0;
}
