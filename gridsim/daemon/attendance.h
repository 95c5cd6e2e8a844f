/*
 * Which agents are really there, in a run on the wall clock. One that dies, pauses or comes back
 * makes an event in the telemetry and a line in the log.
 */
#pragma once

#include "gridsim/world/bus_list.h"
#include "gridsim/world/warnings.h"

struct attendee {
    bool is_down;
    int64_t changed_tick; /* when it last went down or came back; negative if it never has */
    uint64_t heard_ms;
    uint64_t missed_ticks; /* since then; they count as late unless it turns out to be down */
};

struct attendance {
    struct world *world;
    struct attendee *attendees; /* by bus */
    double lease_ms;            /* an agent that is silent for this long is down */
    uint64_t due_setpoints;     /* from agents that were up */
    uint64_t late_setpoints;
    struct bus_list gone; /* since the last line in the log */
    struct bus_list back;
};

void attendance_init(struct attendance *attendance, struct arena *arena, struct world *world,
                     double lease_ms);

/* A frame has come from the bus's agent. */
void attendance_hear(struct attendance *attendance, size_t bus, uint64_t now_ms);

/* The bus's agent has gone: its connection has closed, or another has taken its place. */
void attendance_lose(struct attendance *attendance, size_t bus);

/* Call this for every bus at a tick's deadline, and then attendance_log(). */
void attendance_check(struct attendance *attendance, size_t bus, bool has_answered,
                      uint64_t now_ms);
void attendance_log(struct attendance *attendance);

/* Ends the count, and adds a warning if any agent was ever down. */
void attendance_finish(struct attendance *attendance, struct warnings *warnings);
