#include "gridsim/world/faults.h"

static void change_link(struct link_faults *link, enum event_kind kind, const struct event *event)
{
    if (kind == EVENT_LINKS)
        impairment_change(&link->impairment, &event->impairment);
    else
        link->cut = kind != EVENT_HEAL;
    if (event->everything)
        link->impairment = IMPAIRMENT_NONE;
}

static void change_bus(struct bus_faults *bus, enum event_kind kind, const struct event *event)
{
    switch (kind) {
    case EVENT_MEASUREMENTS:
        impairment_change(&bus->measurements, &event->impairment);
        break;
    case EVENT_SETPOINTS:
        impairment_change(&bus->setpoints, &event->impairment);
        break;
    case EVENT_NOISE:
        noise_change(&bus->noise, &event->noise);
        break;
    case EVENT_STOP:
        bus->stopped = true;
        break;
    case EVENT_RESTART:
        bus->stopped = false;
        bus->incarnation++;
        break;
    case EVENT_HEAL: /* everything */
        bus->measurements = IMPAIRMENT_NONE;
        bus->setpoints = IMPAIRMENT_NONE;
        bus->noise = (struct noise){0};
        bus->stopped = false;
        break;
    default:
        break;
    }
    bus->revision++;
}

static void change_links(struct faults *faults, enum event_kind kind, const struct event *event)
{
    for (size_t end = 0; end < 2 * faults->grid->line_count; end++) {
        if (target_has_link(&event->target, faults->grid, end)) {
            change_link(&faults->links[end], kind, event);
            faults->buses[end_bus(faults->grid, end)].revision++;
        }
    }
}

static void change_buses(struct faults *faults, enum event_kind kind, const struct event *event)
{
    for (size_t bus = 0; bus < faults->grid->bus_count; bus++)
        if (target_has_bus(&event->target, bus))
            change_bus(&faults->buses[bus], kind, event);
}

static void apply(struct faults *faults, enum event_kind kind, const struct event *event)
{
    switch (kind) {
    case EVENT_LINKS:
    case EVENT_CUT:
    case EVENT_PARTITION:
    case EVENT_HEAL:
        change_links(faults, kind, event);
        if (event->everything)
            change_buses(faults, kind, event);
        break;
    case EVENT_MEASUREMENTS:
    case EVENT_SETPOINTS:
    case EVENT_NOISE:
    case EVENT_STOP:
    case EVENT_RESTART:
        change_buses(faults, kind, event);
        break;
    default:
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
    const struct grid *grid = &scenario->grid;
    faults->grid = grid;
    faults->links = ARENA_NEW(arena, struct link_faults, 2 * grid->line_count);
    faults->buses = ARENA_NEW(arena, struct bus_faults, grid->bus_count);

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

struct impairment faults_on_link(const struct faults *faults, size_t end)
{
    struct impairment impairment = faults->links[end].impairment;
    if (faults->links[end].cut)
        impairment.loss = 1;
    return impairment;
}
