/* What the roster keeps for each bus. Private to roster.c and roster_receive.c. */
#pragma once

#include "gridsim/daemon/roster.h"

enum {
    ROUTE_SIZE = 255,
    NEVER_BRIEFED = -1,
};

/* ZeroMQ's name for one connection. */
struct route {
    size_t length; /* 0 for none */
    char bytes[ROUTE_SIZE];
};

struct seat {
    struct route holder;
    struct endpoint endpoint; /* empty until the first hello */
    const char *key;
    uint64_t heard_ms;
    uint64_t briefed_ms;
    int briefed_revision;
    unsigned abilities; /* that its holder has declared */
    bool is_awaited;
    bool is_expected; /* while it is awaited, it counts in the roster's `awaited` */
    bool is_met;      /* its agent has said hello */
};

/* Sends `out`. A connection that has gone is forgotten; one that is full only loses this frame. */
bool roster_send_out(struct roster *roster, struct route *route);

void roster_brief_if_changed(struct roster *roster, size_t bus);

/* In case the last one was lost. It does nothing while that may still be waiting in a queue. */
void roster_brief_again(struct roster *roster, size_t bus);
