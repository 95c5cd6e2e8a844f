#include "gridsim/world/footprint.h"

#include <string.h>

#include "common/base/tick_queue.h"
#include "common/wire/channel.h"

#define BYTES_PER_MB 1e6

enum {
    QUEUES_PER_END = 2, /* the link's channel, and a replay's past */
    QUEUES_PER_BUS = 2  /* the measurements, and the setpoints */
};

/* A queue does not shrink, so each counts with the most that it has had to hold. */
struct estimate {
    struct arena arena;
    const struct scenario *scenario;
    struct faults faults;
    double tick_count; /* that are left of the run */
    double *end_peaks; /* in bytes */
    double *bus_peaks;
    double total_bytes; /* of all the peaks */
};

static void estimate_init(struct estimate *estimate, const struct scenario *scenario,
                          double tick_count)
{
    const struct grid *graph = &scenario->communication.graph;
    struct arena *arena = &estimate->arena;
    *estimate = (struct estimate){.scenario = scenario, .tick_count = tick_count};
    estimate->end_peaks = ARENA_NEW(arena, double, 2 * graph->line_count * QUEUES_PER_END);
    estimate->bus_peaks = ARENA_NEW(arena, double, graph->bus_count *QUEUES_PER_BUS);
    faults_init(&estimate->faults, arena, scenario);
}

static void raise_peak(struct estimate *estimate, double *peak, double bytes)
{
    estimate->total_bytes += at_least(bytes - *peak, 0);
    *peak = at_least(*peak, bytes);
}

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

static void add_links(struct estimate *estimate)
{
    const struct scenario *scenario = estimate->scenario;
    size_t value_count = scenario->control.law->value_count;
    double period_ticks = at_least(scenario->communication.sending.period_ticks, 1);
    for (size_t end = 0; value_count > 0 && end < 2 * estimate->faults.graph->line_count; end++) {
        const struct link_faults *link = &estimate->faults.links[end];
        double *peaks = estimate->end_peaks + end * QUEUES_PER_END;
        double count = count_under_way(estimate, &link->impairment) / period_ticks;
        raise_peak(estimate, &peaks[0], channel_size(link_payload_size(value_count), count));
        if (link->tamper.kind != TAMPER_REPLAY)
            continue;
        count = ticks_of(estimate, link->tamper.amount * MS_PER_S) / period_ticks;
        raise_peak(estimate, &peaks[1], tick_queue_size(sizeof(struct link_values), count));
    }
}

static void add_buses(struct estimate *estimate)
{
    const struct grid *grid = &estimate->scenario->grid;
    for (size_t i = 0; i < grid->bus_count; i++) {
        const struct bus *bus = &grid->buses[i];
        const struct bus_faults *faults = &estimate->faults.buses[i];
        double *peaks = estimate->bus_peaks + i * QUEUES_PER_BUS;
        raise_peak(estimate, &peaks[0],
                   channel_size(measurement_size(bus->unit_count, bus->end_count),
                                count_under_way(estimate, &faults->measurements)));
        if (bus->unit_count > 0)
            raise_peak(estimate, &peaks[1],
                       channel_size(bus->unit_count * sizeof(struct setpoint),
                                    count_under_way(estimate, &faults->setpoints)));
    }
}

static bool check_fits(struct estimate *estimate, double limit, struct error *error)
{
    add_links(estimate);
    add_buses(estimate);
    return estimate->total_bytes <= limit ||
           fail(error,
                "the messages under way would take %.0f MB, and this process can have %.0f MB. "
                "Shorten the delay, or lengthen control.tick_ms or communication.period_ms",
                estimate->total_bytes / BYTES_PER_MB, limit / BYTES_PER_MB);
}

/* Any change of a path may: less loss leaves more messages under way. */
static bool may_add_messages(const struct event *event)
{
    return event->kind == EVENT_LINKS || event->kind == EVENT_MEASUREMENTS ||
           event->kind == EVENT_SETPOINTS || event->tamper.kind == TAMPER_REPLAY;
}

bool footprint_check_scenario(const struct scenario *scenario, bool has_end, struct error *error)
{
    double tick_count =
        has_end ? (double)scenario_tick_at(scenario, scenario->duration_s) : INFINITY;
    double limit = memory_limit();
    struct estimate estimate;
    estimate_init(&estimate, scenario, tick_count);
    const struct event **events = scenario_events_by_time(scenario, &estimate.arena);
    bool fits = check_fits(&estimate, limit, error);
    for (size_t i = 0; fits && i < scenario->event_count; i++) {
        faults_apply(&estimate.faults, events[i]);
        estimate.tick_count =
            at_least(tick_count - (double)scenario_tick_at(scenario, events[i]->at_s), 0);
        fits = !may_add_messages(events[i]) || check_fits(&estimate, limit, error) ||
               fail_at(error, "events[%td]", events[i] - scenario->events);
    }
    arena_release(&estimate.arena);
    return fits;
}

bool footprint_check_event(const struct scenario *scenario, const struct faults *faults,
                           const struct event *event, int64_t tick_count, struct error *error)
{
    if (!may_add_messages(event))
        return true;
    struct estimate estimate;
    estimate_init(&estimate, scenario, (double)tick_count);
    struct faults *copy = &estimate.faults;
    memcpy(copy->links, faults->links, 2 * faults->graph->line_count * sizeof *copy->links);
    memcpy(copy->buses, faults->buses, faults->graph->bus_count * sizeof *copy->buses);
    faults_apply(copy, event);
    bool fits = check_fits(&estimate, memory_limit(), error);
    arena_release(&estimate.arena);
    return fits;
}
