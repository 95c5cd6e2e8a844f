#include "gridsim/daemon/attendance.h"

#include <stdio.h>

#include "common/base/log.h"

enum {
    EVENT_SIZE = 64
};

void attendance_init(struct attendance *attendance, struct arena *arena, struct world *world,
                     double lease_ms)
{
    *attendance = (struct attendance){
        .world = world,
        .attendees = ARENA_NEW(arena, struct attendee, world->grid->bus_count),
        .lease_ms = lease_ms,
    };
    for (size_t i = 0; i < world->grid->bus_count; i++)
        attendance->attendees[i].changed_tick = INT64_MIN;
}

static void change(struct attendance *attendance, size_t bus, bool is_down)
{
    struct world *world = attendance->world;
    struct attendee *attendee = &attendance->attendees[bus];
    if (attendee->is_down == is_down)
        return;
    attendee->is_down = is_down;
    attendee->changed_tick = world->tick;
    attendee->missed_ticks = 0;

    int id = world->grid->buses[bus].id;
    char event[EVENT_SIZE];
    snprintf(event, sizeof event, "{\"%s\":{\"bus\":%d}}", is_down ? "agent_down" : "agent_up", id);
    world_note_event(world, "cluster", event);
    bus_list_add(is_down ? &attendance->gone : &attendance->back, id);
}

static void count_missed_as_late(struct attendance *attendance, struct attendee *attendee)
{
    attendance->due_setpoints += attendee->missed_ticks;
    attendance->late_setpoints += attendee->missed_ticks;
    attendee->missed_ticks = 0;
}

void attendance_hear(struct attendance *attendance, size_t bus, uint64_t now_ms)
{
    change(attendance, bus, false);
    count_missed_as_late(attendance, &attendance->attendees[bus]);
    attendance->attendees[bus].heard_ms = now_ms;
}

void attendance_lose(struct attendance *attendance, size_t bus)
{
    change(attendance, bus, true);
}

void attendance_check(struct attendance *attendance, size_t bus, bool has_answered, uint64_t now_ms)
{
    struct attendee *attendee = &attendance->attendees[bus];
    if ((double)(now_ms - attendee->heard_ms) >= attendance->lease_ms)
        attendance_lose(attendance, bus);
    if (attendee->is_down || attendance->world->grid->buses[bus].unit_count == 0)
        return;
    attendance->due_setpoints += has_answered;
    attendee->missed_ticks += !has_answered;
}

static void log_list(const struct world *world, const char *what, struct bus_list *list)
{
    if (list->count == 0)
        return;
    log_line("at %.10g s: agent %s at %s", world->state->time_s, what, bus_list_text(list));
    list->count = 0;
}

void attendance_log(struct attendance *attendance)
{
    log_list(attendance->world, "down", &attendance->gone);
    log_list(attendance->world, "up", &attendance->back);
}

void attendance_finish(struct attendance *attendance, struct warnings *warnings)
{
    const struct grid *grid = attendance->world->grid;
    struct bus_list buses = {0};
    for (size_t i = 0; i < grid->bus_count; i++) {
        count_missed_as_late(attendance, &attendance->attendees[i]);
        if (attendance->attendees[i].changed_tick >= 0)
            bus_list_add(&buses, grid->buses[i].id);
    }
    if (buses.count > 0)
        warnings_add(warnings,
                     "For part of the run there was no agent at %s, which the scenario did not ask "
                     "for. The telemetry's events give the times.",
                     bus_list_text(&buses));
}
