#include "agent/core/law_view.h"

#include <string.h>

#include "ofcnet/price.h"

/* The rest is NaN, and covers all that price.h reads, so that a law's slip shows at once. */
static const double *pick_gains(struct arena *arena, const struct briefed_gains *briefed,
                                const struct ofcnet_law *law, enum ofcnet_scope scope)
{
    size_t count =
        law->gain_count > OFCNET_PRICE_GAIN_COUNT ? law->gain_count : OFCNET_PRICE_GAIN_COUNT;
    double *gains = ARENA_NEW(arena, double, count);
    for (size_t i = 0; i < count; i++) {
        bool is_here = i < law->gain_count && law->gains[i].scope == scope;
        gains[i] = is_here ? gain_list_find(&briefed->own, law->gains[i].name) : NAN;
    }
    return gains;
}

/* The bus is the view's first member. */
static void *allocate_for_law(struct ofcnet_bus *bus, size_t count, size_t size)
{
    return arena_allocate(&((struct law_view *)bus)->law_arena, count, size);
}

void law_view_init(struct law_view *view, const struct briefing *briefing,
                   const struct ofcnet_law *law, struct arena *home)
{
    struct ofcnet_bus *bus = &view->bus;
    *view = (struct law_view){0};
    *bus = (struct ofcnet_bus){
        .id = briefing->bus,
        .is_central = briefing->central,
        .tick_s = briefing->tick_s,
        .gains = pick_gains(home, &briefing->gains, law, OFCNET_EACH_BUS),
        .units = ARENA_NEW(home, struct ofcnet_unit, briefing->unit_count),
        .unit_count = briefing->unit_count,
        .lines = ARENA_NEW(home, struct ofcnet_line, briefing->line_count),
        .line_count = briefing->line_count,
        .links = ARENA_NEW(home, struct ofcnet_link, briefing->link_count),
        .link_count = briefing->link_count,
        .links_are_lines = briefing->links_are_lines,
        .context = law->context,
        .allocate = allocate_for_law,
    };
    for (size_t i = 0; i < briefing->unit_count; i++) {
        const struct briefed_unit *unit = &briefing->units[i];
        bus->units[i] = (struct ofcnet_unit){
            .is_controlled = unit->controlled,
            .droop_mw_per_hz = unit->droop_mw_per_hz,
            .inertia_mw_s_per_hz = unit->inertia_mw_s_per_hz,
            .gains = pick_gains(home, &unit->gains, law, OFCNET_EACH_UNIT),
            .cost = unit->cost,
        };
    }
    for (size_t i = 0; i < briefing->line_count; i++) {
        const struct briefed_line *line = &briefing->lines[i];
        bus->lines[i] = (struct ofcnet_line){
            .susceptance_mw_per_rad = line->susceptance_mw_per_rad,
            .min_mw = line->min_mw,
            .max_mw = line->max_mw,
            .gains = pick_gains(&view->arena, &line->gains, law, OFCNET_EACH_LINE),
        };
    }
    for (size_t i = 0; i < briefing->link_count; i++)
        bus->links[i].neighbour = briefing->links[i].neighbour;
    if (law->is_scripted) {
        bus->sent_counts = ARENA_NEW(home, uint8_t, bus->link_count);
        bus->received_counts = ARENA_NEW(home, uint8_t, bus->link_count);
    }
    law_view_brief(view, briefing, law);
}

void law_view_brief(struct law_view *view, const struct briefing *briefing,
                    const struct ofcnet_law *law)
{
    if (!law->is_scripted)
        return;
    buffer_clear(&view->briefing_json);
    briefing_write(briefing, &view->briefing_json);
    view->bus.briefing = view->briefing_json.bytes;
}

void law_view_release(struct law_view *view)
{
    buffer_release(&view->briefing_json);
    arena_release(&view->law_arena);
    arena_release(&view->arena);
}

void law_view_restart(struct law_view *view, const struct ofcnet_law *law)
{
    struct ofcnet_bus *bus = &view->bus;
    for (size_t i = 0; i < bus->unit_count; i++)
        bus->units[i].setpoint_mw = 0;
    for (size_t i = 0; i < bus->line_count; i++)
        bus->lines[i].sigma_plus = bus->lines[i].sigma_minus = 0;
    for (size_t i = 0; i < bus->link_count; i++) {
        struct ofcnet_link cleared = {.neighbour = bus->links[i].neighbour};
        memcpy(cleared.received, bus->links[i].received, sizeof cleared.received);
        bus->links[i] = cleared;
    }
    bus->frequency_step_hz = 0;
    bus->frequency_slope_hz_per_s = 0;
    bus->mu = 0;
    bus->psi = 0;
    bus->state = NULL;
    bus->briefing = view->briefing_json.bytes;
    arena_release(&view->law_arena);
    if (law->start)
        law->start(bus);
}

void law_view_read(struct law_view *view, const struct measurement *measurement, bool is_obeyed)
{
    struct ofcnet_bus *bus = &view->bus;
    bus->frequency_hz = measurement->frequency_hz;
    bus->setpoint_age_ticks = measurement->setpoint_age_ticks;
    for (size_t i = 0; i < bus->unit_count; i++) {
        const struct unit_reading *reading = &measurement->units[i];
        struct ofcnet_unit *unit = &bus->units[i];
        unit->applied_mw = reading->applied_mw;
        unit->min_mw = reading->min_mw;
        unit->max_mw = reading->max_mw;
        unit->is_online = reading->online;
        unit->is_commanded = is_obeyed && reading->online && unit->is_controlled;
    }
    const struct line_reading *readings = measurement_lines(measurement);
    for (size_t i = 0; i < bus->line_count; i++) {
        bus->lines[i].flow_mw = readings[i].flow_mw;
        bus->lines[i].is_closed = readings[i].closed;
    }
}

/* A sum of squares bounds each of its terms, and is NaN if any is. */
bool law_view_fits_frames(const struct law_view *view)
{
    const struct ofcnet_bus *bus = &view->bus;
    double sums[OFCNET_MAX_VALUES] = {0}; /* apart, so that the compiler adds several at once */
    for (const struct ofcnet_link *link = bus->links; link < bus->links + bus->link_count; link++)
        for (size_t i = 0; i < OFCNET_MAX_VALUES; i++)
            sums[i] += link->sent[i] * link->sent[i];
    double sum = 0;
    for (size_t i = 0; i < OFCNET_MAX_VALUES; i++)
        sum += sums[i];
    for (const struct ofcnet_unit *unit = bus->units; unit < bus->units + bus->unit_count; unit++)
        sum += unit->setpoint_mw * unit->setpoint_mw;
    for (const struct ofcnet_line *line = bus->lines; line < bus->lines + bus->line_count; line++)
        sum += line->sigma_plus * line->sigma_plus + line->sigma_minus * line->sigma_minus;
    return sum <= LARGEST_NUMBER * LARGEST_NUMBER;
}
