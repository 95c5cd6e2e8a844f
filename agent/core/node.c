#include "agent/core/node.h"

#include <string.h>

/* An agent waits this many timeouts for the first sign of life over a path that may be slow. */
enum {
    PATIENCE_TIMEOUTS = 4
};

static void apply_briefing(struct node *node)
{
    const struct briefing *briefing = node->briefing;
    node->is_stopped = briefing->stopped;
    node->mu_max = briefing->mu_max;
    channel_impair(&node->measurement_path, &briefing->impairment);
    for (size_t i = 0; i < briefing->link_count; i++)
        link_impair(&node->links[i], briefing, i, &node->view.bus.links[i]);
}

static void address_messages(struct node *node, struct arena *home)
{
    const struct briefing *briefing = node->briefing;
    struct header header = {.run = (uint32_t)briefing->run, .bus = (uint32_t)briefing->bus};
    node->messages = ARENA_NEW(&node->arena, struct link_message, briefing->link_count);
    for (size_t i = 0; i < briefing->link_count; i++) {
        node->messages[i] = (struct link_message){
            .header = header,
            .to = (uint32_t)briefing->links[i].neighbour,
            .link = (uint32_t)briefing->links[i].link,
            .mute = true,
        };
    }
    node->report = (struct report){
        .header = header,
        .unit_count = (uint8_t)briefing->unit_count,
        .link_count = (uint8_t)briefing->link_count,
        .setpoints = ARENA_NEW(home, struct setpoint, briefing->unit_count),
        .status.links = ARENA_NEW(&node->arena, struct link_status, briefing->link_count),
    };
}

struct node *node_create(struct briefing *briefing, const struct ofcnet_law *law,
                         struct arena *home)
{
    struct node *node = ARENA_NEW(home, struct node, 1);
    size_t size = measurement_size(briefing->unit_count, briefing->line_count);
    node->briefing = briefing;
    node->tick = -1;
    node->measured_tick = -1;
    node->mode = AGENT_STOPPED;
    node->is_obeyed = true;
    node->law = law;
    node->timeout_ticks = llround(briefing->timeout_s / briefing->tick_s);
    node->link_timing = sender_link_timing(&briefing->sending, node->timeout_ticks);
    node->links = ARENA_NEW(home, struct link, briefing->link_count);
    if (briefing->sending.heartbeat_ticks > 1)
        node->senders = ARENA_NEW(home, struct sender, briefing->link_count);

    channel_init(
        &node->measurement_path, size, 0, briefing->tick_s,
        random_stream((uint64_t)briefing->seed, RANDOM_MEASUREMENT_PATH, (uint64_t)briefing->bus));
    for (size_t i = 0; i < briefing->link_count; i++)
        link_init(&node->links[i], briefing, i, law->value_count);
    address_messages(node, home);
    law_view_init(&node->view, briefing, law, home);
    apply_briefing(node);
    return node;
}

void node_destroy(struct node *node)
{
    if (!node)
        return;
    for (size_t i = 0; i < node->briefing->link_count; i++)
        link_release(&node->links[i]);
    channel_release(&node->measurement_path);
    law_view_release(&node->view);
    arena_release(&node->arena);
    briefing_destroy(node->briefing);
}

bool node_can_rebrief(const struct node *node, const struct briefing *briefing)
{
    const struct briefing *old = node->briefing;
    return briefing->run == old->run && briefing->unit_count == old->unit_count &&
           briefing->line_count == old->line_count && briefing->link_count == old->link_count &&
           briefing->links_are_lines == old->links_are_lines &&
           strcmp(briefing->law, old->law) == 0;
}

void node_rebrief(struct node *node, struct briefing *briefing)
{
    if (briefing->incarnation != node->briefing->incarnation)
        node->mode = AGENT_STOPPED;
    briefing_destroy(node->briefing);
    node->briefing = briefing;
    apply_briefing(node);
    law_view_brief(&node->view, briefing, node->law);
}

/*
 * That no setpoints arrive means nothing until the agent has sent them for long enough. If agents
 * that join together all gave their units up meanwhile, the prices would rise with nothing to
 * answer.
 */
static void read_measurement(struct node *node, const struct measurement *measurement)
{
    int64_t tick = measurement->header.tick;
    bool has_had_time = node->tick - node->acted_tick <= node->timeout_ticks &&
                        tick - node->acting_since_tick > PATIENCE_TIMEOUTS * node->timeout_ticks;
    node->is_obeyed = measurement->obeyed || (node->is_obeyed && !has_had_time);
    node->reading_tick = tick;
    law_view_read(&node->view, measurement, node->is_obeyed);
}

/* A run starts at rest, so its first readings are known even if the path holds them up. */
static void start_at_rest(struct node *node, const struct measurement *measurement)
{
    read_measurement(node, measurement);
    law_view_restart(&node->view, node->law);
    node->measured_tick = 0;
    node->mode = AGENT_RUNNING;
    for (size_t i = 0; i < node->view.bus.link_count; i++)
        link_assume_rest(&node->links[i]);
}

static void take_measurement(struct node *node, const struct measurement *measurement)
{
    struct ofcnet_bus *bus = &node->view.bus;
    int64_t tick = measurement->header.tick;
    bool has_passed = channel_pass(&node->measurement_path, tick);
    if (!has_passed)
        channel_put(&node->measurement_path, tick, measurement);
    const struct measurement *queued = channel_poll(&node->measurement_path, tick);
    const struct measurement *news = has_passed ? measurement : queued;

    bus->tick = tick;
    bus->elapsed_s = (double)(tick - node->tick) * bus->tick_s;
    bus->frequency_step_hz = 0;
    if (!news)
        return;
    double apart_ticks = at_least((double)(news->header.tick - node->reading_tick), 1);
    bus->frequency_step_hz = news->frequency_hz - (tick > 0 ? bus->frequency_hz : 0);
    bus->frequency_slope_hz_per_s = bus->frequency_step_hz / (apart_ticks * bus->tick_s);
    read_measurement(node, news);
    node->measured_tick = tick;
}

/* psi has no natural zero, so an agent that hears nobody does best to go on from its last one. */
static void begin_joining(struct node *node)
{
    double last_psi = node->mode == AGENT_STOPPED ? 0 : node->view.bus.psi;
    for (size_t i = 0; i < node->view.bus.link_count; i++)
        link_forget(&node->links[i], &node->view.bus.links[i]);
    law_view_restart(&node->view, node->law);
    node->view.bus.psi = last_psi;
    node->mode = AGENT_JOINING;
    node->joined_tick = node->tick;
}

static bool has_listened_enough(const struct node *node)
{
    size_t heard_count = 0;
    for (size_t i = 0; i < node->view.bus.link_count; i++)
        heard_count += node->links[i].state != LINK_SILENT;
    int64_t patience = node->link_timing.timeout_ticks * (heard_count > 0 ? 1 : PATIENCE_TIMEOUTS);
    return !node_talks(node) || heard_count == node->view.bus.link_count ||
           node->tick - node->joined_tick >= patience;
}

/* A unit between its limits tells the price exactly; one at a limit only bounds it. */
static void finish_joining(struct node *node)
{
    struct ofcnet_bus *bus = &node->view.bus;
    bool is_exact = false;
    for (size_t i = 0; i < bus->unit_count; i++) {
        struct ofcnet_unit *unit = &bus->units[i];
        unit->setpoint_mw = unit->applied_mw;
        if (unit->is_controlled && unit->is_online && !is_exact) {
            bus->mu = -ofcnet_cost_at(&unit->cost, unit->applied_mw).slope;
            is_exact = unit->applied_mw > unit->min_mw && unit->applied_mw < unit->max_mw;
        }
    }
    bus->elapsed_s = bus->tick_s;
    if (node->law->resume)
        node->law->resume(bus);
    node->mode = AGENT_RUNNING;
}

/* Whatever an agent knew before it stopped, went blind or stalled is out of date: it joins anew. */
static void update_mode(struct node *node, bool has_stalled)
{
    if (node->is_stopped)
        node->mode = AGENT_STOPPED;
    else if (node->measured_tick < 0 || node->tick - node->measured_tick > node->timeout_ticks)
        node->mode = AGENT_BLIND;
    else if (node->mode == AGENT_STOPPED || node->mode == AGENT_BLIND || has_stalled)
        begin_joining(node);
}

static void run_law(struct node *node)
{
    struct ofcnet_bus *bus = &node->view.bus;
    for (struct ofcnet_unit *unit = bus->units; unit < bus->units + bus->unit_count; unit++)
        if (!unit->is_commanded)
            unit->setpoint_mw = clamp(unit->applied_mw, unit->min_mw, unit->max_mw);
    if (node->tick - node->acted_tick > node->timeout_ticks)
        node->acting_since_tick = node->tick;
    node->acted_tick = node->tick;
    bus->is_at_ceiling = false;
    bus->failure = NULL;
    node->law->step(bus);
    node->report.failure = bus->failure;

    /* Written so that NaN counts as too large. */
    double bound = node->mu_max;
    node->report.diverged = bus->failure || !(fabs(bus->mu) <= bound && fabs(bus->psi) <= bound &&
                                              law_view_fits_frames(&node->view));
}

static void write_messages(struct node *node, bool is_acting)
{
    const struct ofcnet_bus *bus = &node->view.bus;
    const struct link *links = node->links;
    const struct ofcnet_link *views = bus->links;
    struct link_message *messages = node->messages;
    size_t link_count = bus->link_count;
    uint32_t tick = (uint32_t)node->tick;
    uint8_t count = is_acting ? (uint8_t)node->law->value_count : 0;
    for (size_t i = 0; i < link_count; i++) {
        messages[i].header.tick = tick;
        messages[i].mute = count == 0;
        messages[i].hears = links[i].state != LINK_SILENT;
        messages[i].value_count = count;
        memcpy(messages[i].values.at, views[i].sent, sizeof views[i].sent);
    }

    for (size_t i = 0; bus->sent_counts && is_acting && i < link_count; i++) {
        messages[i].value_count = bus->sent_counts[i];
        messages[i].mute = bus->sent_counts[i] == 0;
    }
    for (size_t i = 0; node->senders && i < link_count; i++)
        sender_decide(&node->senders[i], &node->briefing->sending, law_unwatched_values(node->law),
                      &messages[i]);
}

static void write_status(struct node *node)
{
    const struct ofcnet_bus *bus = &node->view.bus;
    struct agent_status *status = &node->report.status;
    bool is_alone = node->mode == AGENT_RUNNING && node_talks(node) && bus->live_link_count == 0;
    status->mode = is_alone ? AGENT_ALONE : node->mode;
    status->mu = bus->mu;
    status->psi = bus->psi;
    for (size_t i = 0; i < node->view.bus.link_count; i++) {
        status->links[i] = (struct link_status){
            .state = node->mode == AGENT_STOPPED ? LINK_SILENT : node->links[i].state,
            .age_ticks = link_age_ticks(&node->links[i], node->tick),
            .traffic = channel_traffic(&node->links[i].channel),
            .sigma_plus = bus->links_are_lines ? bus->lines[i].sigma_plus : 0,
            .sigma_minus = bus->links_are_lines ? bus->lines[i].sigma_minus : 0,
        };
    }
}

static void write_report(struct node *node, bool is_acting, bool wants_status)
{
    struct report *report = &node->report;
    report->header.tick = (uint32_t)node->tick;
    report->has_setpoints = is_acting && report->unit_count > 0;
    for (size_t i = 0; i < report->unit_count; i++) {
        const struct ofcnet_unit *unit = &node->view.bus.units[i];
        report->setpoints[i] = (struct setpoint){unit->setpoint_mw, unit->min_mw, unit->max_mw};
    }
    report->at_ceiling = is_acting && node->view.bus.is_at_ceiling;
    report->has_status = wants_status && !report->diverged;
    if (report->has_status)
        write_status(node);
}

void node_step(struct node *node, const struct measurement *measurement)
{
    int64_t tick = measurement->header.tick;
    bool has_stalled = tick - node->tick > node->timeout_ticks;

    /* An agent that is slow off the mark in real time still starts from rest. */
    if (node->tick < 0 && (tick == 0 || (node->report.standby && !has_stalled)))
        start_at_rest(node, measurement);
    node->report.standby = false;
    take_measurement(node, measurement);
    node->tick = tick;
    node->view.bus.measurement_age_ticks = (double)(tick - node->reading_tick);

    update_mode(node, has_stalled);
    links_poll(node->links, node->link_timing, &node->view.bus);
    if (node->mode == AGENT_JOINING && has_listened_enough(node))
        finish_joining(node);
    if (node->mode == AGENT_RUNNING)
        run_law(node);

    bool is_acting = node->mode == AGENT_RUNNING && !node->report.diverged;
    write_messages(node, is_acting);
    write_report(node, is_acting, measurement->wants_status);
}
