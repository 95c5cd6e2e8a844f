/*
 * A bus-agent process may serve several buses. This is what it keeps for each of them: the node,
 * and the measurement and messages that have arrived for the node's next step. It does no I/O.
 */
#pragma once

#include "agent/core/node.h"

enum {
    INBOX_DEPTH = 4
};

/* A neighbour's messages wait here until the tick after the one that they were sent at. */
struct inbox {
    struct link_message messages[INBOX_DEPTH];
    size_t count;
    int64_t newest_tick;   /* -1 until the run's first */
    uint64_t heard_ms;     /* when a frame last came, before any impairment; 0 for never */
    uint64_t confirmed_ms; /* when the neighbour last said that our frames reach it */
    uint64_t sent_ms;      /* when a frame last went the other way */
};

struct hosted_bus {
    int bus;
    struct arena arena;
    struct node *node;     /* NULL until it is briefed */
    struct inbox *inboxes; /* by link */
    struct measurement *pending;
    bool has_pending;
    int64_t known_tick; /* of the newest measurement; -1 before the run starts */
    uint64_t measured_ms;
    uint32_t dropped_frames;
    uint32_t unreported_messages; /* that the node has been given */
};

/* Takes over the briefing, which must suit the law. One for another run starts the bus afresh. */
void hosted_bus_brief(struct hosted_bus *hosted, struct briefing *briefing,
                      const struct ofcnet_law *law);
void hosted_bus_release(struct hosted_bus *hosted);

/* The position of the message's link among this bus's, if it is from that link's neighbour. */
size_t hosted_bus_find_link(const struct hosted_bus *hosted, const struct link_message *message);

/* These keep a frame that is current. Any other they drop, and count in `dropped_frames`. */
void hosted_bus_take_measurement(struct hosted_bus *hosted, const struct measurement *measurement,
                                 uint64_t now_ms);
void hosted_bus_take_message(struct hosted_bus *hosted, size_t link,
                             const struct link_message *message, uint64_t now_ms);

/* The next step uses the neighbours' messages of the tick before. This counts the missing ones. */
size_t hosted_bus_count_awaited(const struct hosted_bus *hosted);

/* A step needs a measurement. In lockstep it also waits for every neighbour's message. */
bool hosted_bus_can_step(const struct hosted_bus *hosted);

/* Leaves the node's messages and report ready to send. */
void hosted_bus_step(struct hosted_bus *hosted, uint64_t now_ms);

/* Must this link's message go? One that is held back does only where a beat is needed. */
bool hosted_bus_must_send(struct hosted_bus *hosted, size_t link, uint64_t now_ms);

/* Is the report worth sending? A bus with no units reports only now and then. */
bool hosted_bus_has_news(const struct hosted_bus *hosted);

/* After this long without a frame, a connection is presumed broken. */
uint64_t hosted_bus_patience_ms(const struct hosted_bus *hosted);
