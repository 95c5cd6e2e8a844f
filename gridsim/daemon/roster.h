/* gridsim's side of the agents: who holds each bus, and the frames to and from them. */
#pragma once

#include "common/net/service.h"
#include "common/net/socket.h"
#include "common/wire/frame.h"
#include "gridsim/daemon/attendance.h"

/* Why frames were dropped. */
struct drops {
    uint32_t malformed;    /* also oversized or not finite */
    uint32_t stale;        /* or from the future */
    uint32_t foreign;      /* from another run */
    uint32_t unauthorised; /* for a bus that the sender does not hold */
};

struct roster {
    struct arena arena;
    void *socket; /* ROUTER */
    struct service *service;
    struct world *world;
    double speed;
    bool lockstep;
    bool has_started;
    struct seat *seats; /* by bus */
    size_t awaited;     /* buses that are not ready, or have not reported for this tick */
    struct drops drops;
    struct attendance attendance;
    uint64_t due_setpoints; /* from agents that are connected, even if they are paused */
    uint64_t late_setpoints;
    uint64_t standby_ms; /* when the last round of standby went out */
    int queue_length;
    struct wire_frame *frame;
    struct buffer out;
};

/* Fails if there are keys, but not for every bus. Close the roster whatever the result. */
bool roster_open(struct roster *roster, struct service *service, struct world *world, double speed,
                 bool lockstep, struct error *error);
void roster_close(struct roster *roster);

bool roster_knows_key(const struct roster *roster, const char *key);

/* Takes in the hellos and reports that have arrived. */
void roster_read(struct roster *roster);

/* As a tick closes: notes which agents are late, and which have gone or come back. */
void roster_check_attendance(struct roster *roster);

/* Each is preceded by the bus's briefing, if that has changed. */
void roster_send_standby(struct roster *roster);
void roster_send_measurements(struct roster *roster);

void roster_send_end(struct roster *roster);

/* A closed connection only shows when something is sent, so this repeats the awaited briefings. */
void roster_probe_awaited(struct roster *roster);

/* The buses that have no connection, and those that are not ready or have not reported. */
struct bus_list roster_list_missing(const struct roster *roster);
struct bus_list roster_list_awaited(const struct roster *roster);
