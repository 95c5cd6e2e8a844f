#include "gridsim/world/footprint.h"

#include <string.h>

#include "common/base/tick_queue.h"
#include "common/wire/channel.h"

#define BYTES_PER_MB 1e6

struct estimate {
    const struct scenario *scenario;
    double tick_count;
};

static double ticks_of(const struct estimate *estimate, double ms)
{
    return at_most(ms / estimate->scenario->control.tick_ms, estimate->tick_count);
}

/* The mean delay is no more than this, even where the jitter's draws below zero act as zero. */
static double count_under_way(const struct estimate *estimate, const struct impairment *path)
{
    double delay_ms = at_least(path->delay_ms, (path->delay_ms + path->jitter_ms) / 2);
    return ticks_of(estimate, delay_ms) * (1 - path->loss) * (1 - path->burst_loss) *
           (1 + path->duplication);
}

static double bytes_on_links(const struct estimate *estimate, const struct faults *faults)
{
    const struct scenario *scenario = estimate->scenario;
    size_t value_count = scenario->control.law->value_count;
    double period_ticks = at_least(scenario->communication.sending.period_ticks, 1);
    double bytes = 0;
    for (size_t end = 0; value_count > 0 && end < 2 * faults->graph->line_count; end++) {
        const struct link_faults *link = &faults->links[end];
        bytes += channel_size(link_payload_size(value_count),
                              count_under_way(estimate, &link->impairment) / period_ticks);
        if (link->tamper.kind == TAMPER_REPLAY)
            bytes +=
                tick_queue_size(sizeof(struct link_values),
                                ticks_of(estimate, link->tamper.amount * MS_PER_S) / period_ticks);
    }
    return bytes;
}

static bool check_fits(const struct estimate *estimate, const struct faults *faults,
                       struct error *error)
{
    const struct grid *grid = &estimate->scenario->grid;
    double bytes = bytes_on_links(estimate, faults);
    for (size_t i = 0; i < grid->bus_count; i++) {
        const struct bus *bus = &grid->buses[i];
        bytes += channel_size(measurement_size(bus->unit_count, bus->end_count),
                              count_under_way(estimate, &faults->buses[i].measurements));
        if (bus->unit_count > 0)
            bytes += channel_size(bus->unit_count * sizeof(struct setpoint),
                                  count_under_way(estimate, &faults->buses[i].setpoints));
    }
    double limit = memory_limit();
    return bytes <= limit ||
           fail(error,
                "the messages under way would take %.0f MB, and this process can have %.0f MB. "
                "Shorten the delay, or lengthen control.tick_ms or communication.period_ms",
                bytes / BYTES_PER_MB, limit / BYTES_PER_MB);
}

static bool may_add_messages(const struct event *event)
{
    const struct impairment *change = &event->impairment;
    return change->delay_ms > 0 || change->jitter_ms > 0 || change->duplication > 0 ||
           event->tamper.kind == TAMPER_REPLAY;
}

/* A queue does not shrink, so events that end a delay count for nothing. */
bool footprint_check_scenario(const struct scenario *scenario, bool has_end, struct error *error)
{
    double tick_count =
        has_end ? (double)scenario_tick_at(scenario, scenario->duration_s) : INFINITY;
    struct estimate estimate = {scenario, tick_count};
    struct arena arena = {0};
    struct faults faults;
    faults_init(&faults, &arena, scenario);
    bool fits = check_fits(&estimate, &faults, error);
    for (size_t i = 0; fits && i < scenario->event_count; i++) {
        const struct event *event = &scenario->events[i];
        if (!may_add_messages(event))
            continue;
        faults_apply(&faults, event);
        estimate.tick_count = tick_count - (double)scenario_tick_at(scenario, event->at_s);
        fits = check_fits(&estimate, &faults, error) || fail_at(error, "events[%zu]", i);
    }
    arena_release(&arena);
    return fits;
}

bool footprint_check_event(const struct scenario *scenario, const struct faults *faults,
                           const struct event *event, int64_t tick_count, struct error *error)
{
    if (!may_add_messages(event))
        return true;
    struct arena arena = {0};
    struct faults copy;
    faults_init(&copy, &arena, scenario);
    memcpy(copy.links, faults->links, 2 * faults->graph->line_count * sizeof *copy.links);
    memcpy(copy.buses, faults->buses, faults->graph->bus_count * sizeof *copy.buses);
    faults_apply(&copy, event);
    bool fits = check_fits(&(struct estimate){scenario, (double)tick_count}, &copy, error);
    arena_release(&arena);
    return fits;
}
