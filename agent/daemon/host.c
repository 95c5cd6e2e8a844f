#include "agent/daemon/host.h"

#include <endian.h>
#include <stdlib.h>
#include <string.h>

#include "agent/daemon/hosted_bus.h"
#include "agent/daemon/peers.h"
#include "agent/daemon/uplink.h"
#include "common/base/log.h"
#include "common/wire/frame.h"
#include "laws/catalogue.h"

enum {
    SEARCHING_INTERVAL_MS = 50,
    UPKEEP_INTERVAL_MS = 500,
    BASE_QUEUE_LENGTH = 1000,
    QUEUE_LENGTH_PER_BUS = 32,
    PATIENCE_MS_PER_BUS = 1,
    HELLOS_PER_MS = 2, /* or repeated ones would keep gridsim from answering the first */
};

struct host {
    struct arena arena;
    struct service *service;
    const struct host_options *options;
    struct hosted_bus *buses; /* ascending by bus */
    struct uplink uplink;
    struct peers peers;
    void *inbound; /* SUB: the neighbours' messages */
    struct watcher inbound_watcher;
    struct hello hello;
    uv_timer_t upkeep;
    struct wire_frame *frame;
    struct buffer out;
    int queue_length;
    uint64_t uplink_heard_ms;
    bool has_new_briefings;
    bool lockstep; /* silence is then no fault, and a new connection could lose a frame */
    bool is_under_way;
    int status;
};

static uint64_t now_ms(const struct host *host)
{
    return uv_now(&host->service->loop);
}

/* A process with thousands of buses has long queues, in which a frame may rightly wait seconds. */
static uint64_t patience_ms(const struct host *host)
{
    return hosted_bus_patience_ms(&host->buses[0]) + PATIENCE_MS_PER_BUS * host->options->bus_count;
}

static int compare_id_with_bus(const void *key, const void *element)
{
    uint32_t bus = *(const uint32_t *)key;
    uint32_t other = (uint32_t)((const struct hosted_bus *)element)->bus;
    return (bus > other) - (bus < other);
}

static struct hosted_bus *find_hosted_bus(const struct host *host, uint32_t bus)
{
    return bsearch(&bus, host->buses, host->options->bus_count, sizeof *host->buses,
                   compare_id_with_bus);
}

static bool decode(struct host *host, const struct packet *packet)
{
    return !packet->had_more_parts && wire_decode(host->frame, packet->bytes, packet->length);
}

/* `packet` is NULL for a message from another bus of this process. */
static bool deliver(struct host *host, const struct link_message *message,
                    const struct packet *packet)
{
    struct hosted_bus *hosted = find_hosted_bus(host, message->to);
    size_t link = hosted && hosted->node ? hosted_bus_find_link(hosted, message) : NO_INDEX;
    if (link == NO_INDEX)
        return false;
    if (packet &&
        !packet_is_from(packet, host->service->keys, hosted->node->briefing->links[link].key))
        return false;
    hosted_bus_take_message(hosted, link, message, now_ms(host));
    return true;
}

/* A frame that belongs to no bus of ours is counted against the first. */
static void read_neighbours(struct host *host, int most)
{
    struct packet packet;
    for (int i = 0; i < most && socket_receive(host->inbound, &packet); i++) {
        bool is_sound = decode(host, &packet) && host->frame->type == FRAME_LINK &&
                        deliver(host, &host->frame->link, &packet);
        host->buses[0].dropped_frames += !is_sound;
        packet_release(&packet);
    }
}

static int count_awaited(const struct host *host)
{
    size_t count = 0;
    for (size_t i = 0; i < host->options->bus_count; i++)
        count += hosted_bus_count_awaited(&host->buses[i]);
    return (int)count;
}

/*
 * A ZeroMQ queue that is found empty goes to sleep, and waking it takes ten system calls. So a tick
 * reads just what it needs, if that has come. The upkeep reads whatever else there is.
 */
static void read_for_step(struct host *host)
{
    read_neighbours(host, count_awaited(host));
    if (!host->is_under_way || count_awaited(host) > 0)
        read_neighbours(host, host->queue_length);
}

static void send_results(struct host *host, struct hosted_bus *hosted)
{
    const struct node *node = hosted->node;
    if (hosted_bus_has_news(hosted)) {
        wire_encode_report(&host->out, &node->report);
        socket_send(host->uplink.socket, host->out.bytes, host->out.length);
    }
    for (size_t i = 0; node_talks(node) && i < node->briefing->link_count; i++) {
        if (!hosted_bus_must_send(hosted, i, now_ms(host)) ||
            deliver(host, &node->messages[i], NULL))
            continue;
        wire_encode_link(&host->out, &node->messages[i]);
        socket_send(host->peers.socket, host->out.bytes, host->out.length);
    }
}

static void on_neighbours_readable(void *data);

static void step_buses(struct host *host)
{
    read_for_step(host);
    for (size_t i = 0; i < host->options->bus_count; i++) {
        struct hosted_bus *hosted = &host->buses[i];
        if (!hosted_bus_can_step(hosted))
            continue;
        hosted_bus_step(hosted, now_ms(host));
        send_results(host, hosted);
        host->is_under_way = hosted->known_tick >= 0;
        service_note_health(host->service);
    }

    /* The neighbours wake us only while a step waits for them, as it may in lockstep. */
    if (count_awaited(host) > 0)
        watcher_start(&host->inbound_watcher, &host->service->loop, host->inbound,
                      on_neighbours_readable, host);
    else
        watcher_stop(&host->inbound_watcher);
}

static void tend_peers(struct host *host)
{
    for (size_t i = 0; i < host->options->bus_count; i++) {
        const struct hosted_bus *hosted = &host->buses[i];
        const struct briefing *briefing = hosted->node ? hosted->node->briefing : NULL;
        for (size_t j = 0; briefing && node_talks(hosted->node) && j < briefing->link_count; j++) {
            const struct briefed_link *link = &briefing->links[j];
            if (link->endpoint && !find_hosted_bus(host, (uint32_t)link->neighbour))
                peers_want(&host->peers, link->endpoint, link->key,
                           hosted->inboxes[j].confirmed_ms);
        }
    }
    peers_settle(&host->peers, now_ms(host), host->lockstep ? UINT64_MAX : patience_ms(host));
    host->has_new_briefings = false;
}

static void on_neighbours_readable(void *data)
{
    struct host *host = data;
    read_neighbours(host, host->queue_length);
    step_buses(host);
    watcher_recheck(&host->uplink.watcher);
}

/* A briefing only names a law. Code is loaded from the command line alone. */
static const struct ofcnet_law *choose_law(const struct host *host, const struct briefing *briefing,
                                           struct error *error)
{
    const struct ofcnet_law *law = host->options->law;
    if (!law || strcmp(law->name, briefing->law) != 0)
        law = law_find(briefing->law, briefing->coupling);
    if (!law)
        error_set(error,
                  "the run uses the law \"%.64s\", which is not built in; "
                  "start bus-agent with --law and that law's file",
                  briefing->law);
    return law && briefing_suits(briefing, law, error) ? law : NULL;
}

static void announce_run(struct host *host, const struct briefing *briefing)
{
    const struct ofcnet_law *own = host->options->law;
    service_inform(host->service, "bus %d joins run %d", briefing->bus, briefing->run);
    if (own && strcmp(own->name, briefing->law) != 0)
        log_line("note: the run uses the law %s, so %s from --law is not used", briefing->law,
                 own->name);
}

static bool take_briefing(struct host *host, struct hosted_bus *hosted)
{
    struct error error = {"for another bus"};
    struct briefing *briefing = briefing_parse(host->frame->text, host->frame->text_length, &error);
    const struct ofcnet_law *law =
        briefing && briefing->bus == hosted->bus ? choose_law(host, briefing, &error) : NULL;
    if (!law) {
        service_warn(host->service, "bad briefing: %s", error.text);
        briefing_destroy(briefing);
        return false;
    }
    if (hosted == host->buses && (!hosted->node || hosted->node->briefing->run != briefing->run))
        announce_run(host, briefing);
    host->lockstep = briefing->lockstep;
    hosted_bus_brief(hosted, briefing, law);
    hosted->measured_ms = now_ms(host);
    host->has_new_briefings = true;
    return true;
}

static void stop(struct host *host, int status)
{
    host->status = status;
    watcher_stop(&host->uplink.watcher);
    uv_stop(&host->service->loop);
}

static void take_refusal(struct host *host)
{
    const struct wire_frame *frame = host->frame;
    struct error error;
    error_set(&error, "gridsim refuses bus %u: %.*s", frame->to, (int)frame->text_length,
              frame->text);
    if (frame->is_final)
        stop(host, log_error(&error, EXIT_BAD_INPUT));
    else
        service_warn(host->service, "%s", error.text);
}

static bool take_from_gridsim(struct host *host, struct hosted_bus *hosted)
{
    const struct wire_frame *frame = host->frame;
    switch (frame->type) {
    case FRAME_BRIEFING:
        return take_briefing(host, hosted);
    case FRAME_MEASUREMENT:
        if (hosted->node)
            hosted_bus_take_measurement(hosted, frame->measurement, now_ms(host));
        return hosted->node != NULL;
    case FRAME_REFUSAL:
        take_refusal(host);
        return true;
    case FRAME_END:
        host->is_under_way = false;
        if (host->options->once)
            stop(host, EXIT_RAN);
        return true;
    case FRAME_HELLO:
    case FRAME_REPORT:
    case FRAME_LINK:
        break;
    }
    return false;
}

static void on_gridsim_readable(void *data)
{
    struct host *host = data;
    struct packet packet;
    for (int i = 0; i < host->queue_length && host->status == EXIT_RAN &&
                    socket_receive(host->uplink.socket, &packet);
         i++) {
        struct hosted_bus *hosted =
            decode(host, &packet) ? find_hosted_bus(host, host->frame->to) : NULL;
        if (hosted && take_from_gridsim(host, hosted))
            host->uplink_heard_ms = now_ms(host);
        else
            host->buses[0].dropped_frames++;
        host->uplink.awaits_answer = false;
        packet_release(&packet);
    }
    if (host->has_new_briefings)
        tend_peers(host);
    step_buses(host);
}

/*
 * Asks for each bus whose measurements are not coming, and returns whether there was one. While
 * gridsim is away the hellos wait in the socket, so one round is enough.
 */
static bool send_hellos(struct host *host)
{
    bool is_searching = false;
    for (size_t i = 0; i < host->options->bus_count; i++) {
        const struct hosted_bus *hosted = &host->buses[i];
        if (hosted->node && now_ms(host) - hosted->measured_ms < patience_ms(host) / 2)
            continue;
        is_searching = true;
        if (host->uplink.awaits_answer)
            continue;
        wire_encode_hello(&host->out, (uint32_t)hosted->bus, &host->hello);
        socket_send(host->uplink.socket, host->out.bytes, host->out.length);
    }
    host->uplink.awaits_answer |= is_searching;
    return is_searching;
}

static void on_upkeep(uv_timer_t *timer)
{
    struct host *host = timer->data;

    /* After a pause, what has queued up meanwhile must count before anyone is judged silent. */
    on_gridsim_readable(host);
    on_neighbours_readable(host);
    bool is_searching = send_hellos(host);
    bool is_in_lockstep = host->lockstep && host->is_under_way;
    if (now_ms(host) - host->uplink_heard_ms <= patience_ms(host)) {
        tend_peers(host);
    } else if (now_ms(host) - host->uplink.dialled_ms > patience_ms(host) && !is_in_lockstep) {
        if (!host->service->options->parent)
            service_warn(host->service, "waiting for gridsim at %s:%d", host->options->gridsim.host,
                         host->options->gridsim.port);
        uplink_dial(&host->uplink);
    }
    watcher_recheck(&host->uplink.watcher);
    uint64_t search_ms = SEARCHING_INTERVAL_MS + host->options->bus_count / HELLOS_PER_MS;
    uv_timer_start(timer, on_upkeep,
                   is_searching && !is_in_lockstep ? search_ms : UPKEEP_INTERVAL_MS, 0);
}

static bool admits_neighbour(void *data, const char *domain, const char *key)
{
    struct host *host = data;
    (void)domain;

    /* Our own briefing may still be on its way when a neighbour calls. */
    on_gridsim_readable(host);
    watcher_recheck(&host->uplink.watcher);

    for (size_t i = 0; i < host->options->bus_count; i++) {
        const struct node *node = host->buses[i].node;
        for (size_t j = 0; node && j < node->briefing->link_count; j++)
            if (node->briefing->links[j].key && strcmp(node->briefing->links[j].key, key) == 0)
                return true;
    }
    return false;
}

static bool open_sockets(struct host *host, struct error *error)
{
    struct service *service = host->service;
    const struct host_options *options = host->options;
    if (service->keys)
        gatekeeper_start(&service->gatekeeper, &service->loop, service_context(service),
                         admits_neighbour, host);
    uplink_open(&host->uplink, service, &options->gridsim, host->queue_length);
    peers_open(&host->peers, service_context(service), service->keys, host->queue_length);
    host->inbound =
        socket_open(service_context(service), ZMQ_SUB, host->queue_length, SOCKET_MAX_MESSAGE_SIZE);
    for (size_t i = 0; i < options->bus_count; i++) {
        uint32_t topic = htole32((uint32_t)options->buses[i]);
        zmq_setsockopt(host->inbound, ZMQ_SUBSCRIBE, &topic, FRAME_TOPIC_SIZE);
    }

    int port = options->listen_port;
    if (!socket_listen(host->inbound, options->listen_host, &port, service->keys, "links", error))
        return false;
    host->hello =
        (struct hello){options->advertised_host, (uint16_t)port, IS_BUS_AGENT | APPLIES_EVERYTHING};
    watcher_start(&host->uplink.watcher, &service->loop, host->uplink.socket, on_gridsim_readable,
                  host);
    uplink_dial(&host->uplink);
    return true;
}

int host_run(struct service *service, const struct host_options *options)
{
    struct host host = {
        .service = service,
        .options = options,
        .queue_length = BASE_QUEUE_LENGTH + QUEUE_LENGTH_PER_BUS * (int)options->bus_count,
    };
    host.frame = wire_frame_create(&host.arena);
    host.buses = ARENA_NEW(&host.arena, struct hosted_bus, options->bus_count);
    for (size_t i = 0; i < options->bus_count; i++)
        host.buses[i].bus = options->buses[i];

    struct error error;
    if (open_sockets(&host, &error)) {
        uv_timer_init(&service->loop, &host.upkeep);
        host.upkeep.data = &host;
        uv_timer_start(&host.upkeep, on_upkeep, 0, 0);
        uv_run(&service->loop, UV_RUN_DEFAULT);
    } else {
        host.status = log_error(&error, EXIT_FAILED);
    }

    uplink_cancel(&host.uplink);
    service_close_loop(service);
    socket_close(host.inbound);
    peers_close(&host.peers);
    uplink_close(&host.uplink);
    for (size_t i = 0; i < options->bus_count; i++)
        hosted_bus_release(&host.buses[i]);
    buffer_release(&host.out);
    arena_release(&host.arena);
    return host.status;
}
