/*
 * One bus's agent without its I/O: a law, its links and its measurement path. The daemon and
 * `ofcnet sim` both drive it like this, once per tick:
 *
 *     node_receive()   for each neighbour's message of an earlier tick
 *     node_step()      with the tick's measurement
 *     then send `messages` to the neighbours and `report` to the grid
 */
#pragma once

#include "agent/core/law_view.h"
#include "agent/core/link.h"
#include "agent/core/sender.h"

struct node {
    struct briefing *briefing;
    const struct ofcnet_law *law;
    struct link_message *messages; /* by link; between steps, the driver may swap them for a copy */
    struct report report;
    int64_t tick; /* of the last step; -1 before the first */

    /* Private. */
    struct link *links;
    struct sender *senders; /* by link; NULL if every message goes */
    struct channel measurement_path;
    enum agent_mode mode;
    bool is_stopped; /* these two are the briefing's, which a step thus need not read */
    double mu_max;
    int64_t timeout_ticks;
    struct link_timing link_timing;
    int64_t measured_tick;     /* when a measurement last arrived */
    int64_t reading_tick;      /* when that one was taken */
    int64_t acted_tick;        /* when it last sent setpoints */
    int64_t acting_since_tick; /* with no gap longer than the timeout */
    bool is_obeyed;            /* as far as it knows, its setpoints reach its units */
    int64_t joined_tick;       /* when it began to listen */
    struct law_view view;      /* from within this on, a step reads nothing */
    struct arena arena;
};

/*
 * Takes over the briefing, which must suit the law. The node, and what each of its steps reads, go
 * into `home`. That must outlive the node, and may hold other nodes too.
 */
struct node *node_create(struct briefing *briefing, const struct ofcnet_law *law,
                         struct arena *home);
void node_destroy(struct node *node);

/* Is this a revision of the node's own briefing, and not one for another run, grid or law? */
bool node_can_rebrief(const struct node *node, const struct briefing *briefing);

/* Takes over a briefing that node_can_rebrief(). */
void node_rebrief(struct node *node, struct briefing *briefing);

/* `link` counts this bus's links. False if the message is stale. */
static inline bool node_receive(struct node *node, size_t link, const struct link_message *message)
{
    return link_receive(&node->links[link], message, &node->view.bus.links[link]);
}

/* The measurement must be for a later tick than the last, and match the briefing's counts. */
void node_step(struct node *node, const struct measurement *measurement);

static inline bool node_talks(const struct node *node)
{
    return node->law->value_count > 0;
}
