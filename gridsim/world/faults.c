#include "gridsim/world/faults.h"

static void impair_link(struct link_faults *link, const struct event *event)
{
    impairment_change(&link->impairment, &event->impairment);
}

static void cut_link(struct link_faults *link, const struct event *event)
{
    (void)event;
    link->cut = true;
}

static void tamper_with_link(struct link_faults *link, const struct event *event)
{
    link->tamper = event->tamper;
}

static void heal_link(struct link_faults *link, const struct event *event)
{
    link->tamper = (struct tamper){0};
    link->cut = false;
    if (event->everything)
        link->impairment = IMPAIRMENT_NONE;
}

static void change_links(struct faults *faults, const struct event *event,
                         void (*change)(struct link_faults *, const struct event *))
{
    for (size_t end = 0; end < 2 * faults->graph->line_count; end++) {
        if (target_has_link(&event->target, faults->graph, end)) {
            change(&faults->links[end], event);
            faults->buses[end_bus(faults->graph, end)].revision++;
        }
    }
}

static void impair_measurements(struct bus_faults *bus, const struct event *event)
{
    impairment_change(&bus->measurements, &event->impairment);
}

static void impair_setpoints(struct bus_faults *bus, const struct event *event)
{
    impairment_change(&bus->setpoints, &event->impairment);
}

static void change_noise(struct bus_faults *bus, const struct event *event)
{
    noise_change(&bus->noise, &event->noise);
}

static void stop_agent(struct bus_faults *bus, const struct event *event)
{
    (void)event;
    bus->stopped = true;
}

static void restart_agent(struct bus_faults *bus, const struct event *event)
{
    (void)event;
    bus->stopped = false;
    bus->incarnation++;
}

static void heal_bus(struct bus_faults *bus, const struct event *event)
{
    (void)event;
    bus->measurements = IMPAIRMENT_NONE;
    bus->setpoints = IMPAIRMENT_NONE;
    bus->noise = (struct noise){0};
    bus->stopped = false;
}

static void change_buses(struct faults *faults, const struct event *event,
                         void (*change)(struct bus_faults *, const struct event *))
{
    for (size_t bus = 0; bus < faults->graph->bus_count; bus++) {
        if (target_has_bus(&event->target, bus) && faults->has_agent[bus]) {
            change(&faults->buses[bus], event);
            faults->buses[bus].revision++;
        }
    }
}

static void apply(struct faults *faults, enum event_kind kind, const struct event *event)
{
    switch (kind) {
    case EVENT_LINKS:
        change_links(faults, event, impair_link);
        break;
    case EVENT_CUT:
    case EVENT_PARTITION:
        change_links(faults, event, cut_link);
        break;
    case EVENT_TAMPER:
        change_links(faults, event, tamper_with_link);
        break;
    case EVENT_HEAL:
        change_links(faults, event, heal_link);
        if (event->everything)
            change_buses(faults, event, heal_bus);
        break;
    case EVENT_MEASUREMENTS:
        change_buses(faults, event, impair_measurements);
        break;
    case EVENT_SETPOINTS:
        change_buses(faults, event, impair_setpoints);
        break;
    case EVENT_NOISE:
        change_buses(faults, event, change_noise);
        break;
    case EVENT_STOP:
        change_buses(faults, event, stop_agent);
        break;
    case EVENT_RESTART:
        change_buses(faults, event, restart_agent);
        break;
    case EVENT_INJECT:
    case EVENT_LIMITS:
    case EVENT_TRIP:
    case EVENT_RECLOSE:
        break;
    }
}

static void apply_section(struct faults *faults, enum event_kind kind,
                          const struct fault_section *section)
{
    struct event everywhere = {
        .target = {.bus = NO_INDEX, .neighbour = NO_INDEX},
        .impairment = section->impairment,
        .noise = section->noise,
    };
    apply(faults, kind, &everywhere);
    for (size_t i = 0; i < section->override_count; i++)
        apply(faults, kind, &section->overrides[i]);
}

void faults_init(struct faults *faults, struct arena *arena, const struct scenario *scenario)
{
    const struct grid *graph = &scenario->communication.graph;
    faults->graph = graph;
    faults->has_agent = scenario->communication.has_agent;
    faults->links = ARENA_NEW(arena, struct link_faults, 2 * graph->line_count);
    faults->buses = ARENA_NEW(arena, struct bus_faults, graph->bus_count);

    struct event all_well = {.target = {.bus = NO_INDEX, .neighbour = NO_INDEX},
                             .everything = true};
    apply(faults, EVENT_HEAL, &all_well);
    apply_section(faults, EVENT_LINKS, &scenario->links);
    apply_section(faults, EVENT_MEASUREMENTS, &scenario->measurements);
    apply_section(faults, EVENT_SETPOINTS, &scenario->setpoints);
    apply_section(faults, EVENT_NOISE, &scenario->noise);
}

void faults_apply(struct faults *faults, const struct event *event)
{
    apply(faults, event->kind, event);
}

bool faults_are_lasting(const struct faults *faults)
{
    for (size_t end = 0; end < 2 * faults->graph->line_count; end++)
        if (faults_on_link(faults, end).loss == 1)
            return true;
    for (size_t i = 0; i < faults->graph->bus_count; i++) {
        const struct bus_faults *bus = &faults->buses[i];
        if (bus->stopped || faults_on_measurements(faults, i).loss == 1 ||
            bus->setpoints.loss == 1 || bus->noise.flow_bias_mw != 0 ||
            bus->noise.frequency_bias_hz != 0)
            return true;
    }
    return false;
}

struct impairment faults_on_link(const struct faults *faults, size_t end)
{
    struct impairment impairment = faults->links[end].impairment;
    if (faults->links[end].cut)
        impairment.loss = 1;
    return impairment;
}

struct impairment faults_on_measurements(const struct faults *faults, size_t bus)
{
    struct impairment impairment = faults->buses[bus].measurements;
    if (faults->buses[bus].is_cut_off)
        impairment.loss = 1;
    return impairment;
}
