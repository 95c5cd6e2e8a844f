#include "cli/dashboard/live.h"

#include <string.h>

#include "common/json/parse.h"
#include "lib/recording/format.h"

#define NO_EVENTS "\"events\":[]"

/*
 * Each change of the charted units makes every page fetch the past again, so it must be worth it.
 */
#define CHARTED_LEAD 1.1

enum {
    CHOICE_INTERVAL_MS = 1000,
    CHECK_INTERVAL_MS = 200,
    SHORTEST_SILENCE_MS = 800,
    GAPS_IN_A_SILENCE = 3,
    RECONNECT_MS = 3000,
    QUEUE_LENGTH = 8,
    LARGEST_FRAME = RECORDING_MAX_LINE_MEGABYTES << 20,
};

static void on_frame(void *data);

static void send_off(struct live *live, struct errand *errand, uv_work_cb work,
                     uv_after_work_cb after)
{
    errand->is_busy = true;
    errand->work.data = live;
    uv_queue_work(live->loop, &errand->work, work, after);
}

/* Errands still come back while the loop closes. */
static bool is_closing(const struct live *live)
{
    return uv_is_closing((const uv_handle_t *)&live->timer);
}

static void report_trouble(struct live *live, const struct error *trouble)
{
    live->display->trouble = *trouble;
    live->display->is_current = false;
    streams_wake(live->streams);
}

static void solve(uv_work_t *work)
{
    struct live *live = work->data;
    reference_solve(&live->solving->reference);
}

static void after_solve(uv_work_t *work, int status)
{
    struct live *live = work->data;
    (void)status;
    if (live->solving == live->display->view)
        reference_publish(&live->solving->reference);
    else
        run_view_destroy(live->solving);
    live->solving = NULL;
    live->solve.is_busy = false;
}

static void show(struct live *live, struct slice frame)
{
    struct run_view *view = live->display->view;
    if (!run_view_read(view, frame))
        return;
    if (!live->solve.is_busy && reference_is_due(&view->reference, view->digest.state,
                                                 reference_live_pace(&view->reference))) {
        reference_pose(&view->reference, view->digest.state);
        live->solving = view;
        send_off(live, &live->solve, solve, after_solve);
    }
    run_view_chart(view);
    display_show_frame(live->display, frame.bytes, frame.length);
    streams_wake(live->streams);
}

static void fetch(uv_work_t *work)
{
    struct live *live = work->data;
    struct scenario *scenario = client_fetch_scenario(live->client, &live->fetch.error);
    live->fetched = scenario ? run_view_create(scenario, TIMELINE_SLIDE) : NULL;
}

static void change_run(struct live *live, struct run_view *view)
{
    if (live->display->view != live->solving)
        run_view_destroy(live->display->view);
    display_show_run(live->display, view);
    show(live, slice_of(&live->held_frame));
}

static void after_fetch(uv_work_t *work, int status)
{
    struct live *live = work->data;
    (void)status;
    live->fetch.is_busy = false;
    if (is_closing(live)) {
        run_view_destroy(live->fetched);
        return;
    }
    if (live->fetched) {
        change_run(live, live->fetched);
    } else {
        live->run = NAN;
        report_trouble(live, &live->fetch.error);
    }
    buffer_release(&live->held_frame);
    live->heard_ms = uv_now(live->loop);
    watcher_start(&live->watcher, live->loop, live->telemetry, on_frame, live);
}

/* A new run may have a new grid. Lockstep's frames name no run, but their ticks start again. */
static void take_frame(struct live *live, const struct packet *packet)
{
    struct error error;
    cJSON *frame = json_parse(packet->bytes, packet->length, &error);
    double run = given_or(json_member_number(frame, "run"), 0);
    double tick = json_member_number(frame, "tick");
    if (isnan(tick) || memchr(packet->bytes, '\n', packet->length)) {
        cJSON_Delete(frame);
        return;
    }
    if (run == live->run && tick > live->tick) {
        show(live, (struct slice){packet->bytes, packet->length});
    } else {
        watcher_stop(&live->watcher);
        buffer_append(&live->held_frame, packet->bytes, packet->length);
        send_off(live, &live->fetch, fetch, after_fetch);
    }
    live->run = run;
    live->tick = tick;
    cJSON_Delete(frame);
}

/* Finds a number in a frame without parsing all of it. NaN if it is missing or null. */
static double peek_number(const struct packet *packet, const char *key)
{
    struct slice frame = {packet->bytes, packet->length};
    return skim_find(&frame, key) ? skim_number(&frame) : NAN;
}

static void on_frame(void *data)
{
    struct live *live = data;
    struct packet packet;
    if (!socket_receive(live->telemetry, &packet))
        return;
    live->frame_gap_ms = live->heard_ms ? uv_now(live->loop) - live->heard_ms : 0;
    live->heard_ms = uv_now(live->loop);

    /* When it falls behind, it catches up by passing over the frames in which nothing happened. */
    if (!socket_is_readable(live->telemetry) ||
        !memmem(packet.bytes, packet.length, NO_EVENTS, strlen(NO_EVENTS)))
        take_frame(live, &packet);
    else if (live->display->view)
        timeline_pass_over(&live->display->view->timeline,
                           peek_number(&packet, "lowest_frequency_hz"),
                           peek_number(&packet, "highest_frequency_hz"));
    packet_release(&packet);
}

static void look_up(uv_work_t *work)
{
    struct live *live = work->data;
    live->is_found = address_resolve(live->client->address.host, &live->host, &live->lookup.error);
}

static void after_look_up(uv_work_t *work, int status)
{
    struct live *live = work->data;
    const struct keys *keys = live->client->keys;
    (void)status;
    live->lookup.is_busy = false;
    live->connected_ms = uv_now(live->loop);
    if (is_closing(live) || live->display->is_current)
        return;
    if (!live->is_found) {
        report_trouble(live, &live->lookup.error);
        return;
    }
    if (live->endpoint.text[0])
        zmq_disconnect(live->telemetry, live->endpoint.text);
    live->endpoint = endpoint_of(live->host, live->client->address.port + TELEMETRY_PORT_OFFSET);
    socket_connect(live->telemetry, live->endpoint.text, keys, keys ? keys->gridsim_key : NULL);
    watcher_recheck(&live->watcher);
}

static void report_silence(struct live *live)
{
    const struct client *client = live->client;
    const char *hint =
        client->keys ? "; is it running, with these keys?" : "; is it running, and without keys?";
    struct error trouble;
    error_set(&trouble, "no telemetry from gridsim at %s:%d%s", client->address.host,
              client->address.port, live->heard_ms ? "" : hint);
    report_trouble(live, &trouble);
}

/* The gap between frames is longer than the scenario says if the run is slowed down. */
static double patience_ms(const struct live *live)
{
    double gap_ms = fmax((double)live->frame_gap_ms, live->display->view->scenario->telemetry_ms);
    return SHORTEST_SILENCE_MS + GAPS_IN_A_SILENCE * gap_ms;
}

static void choose_units(struct live *live, uint64_t now_ms)
{
    struct run_view *view = live->display->view;
    if (!view || now_ms - live->chosen_ms < CHOICE_INTERVAL_MS)
        return;
    live->chosen_ms = now_ms;
    if (timeline_choose_units(&view->timeline, CHARTED_LEAD))
        display_update_outline(live->display);
}

/* A new connection after a silence also finds a gridsim that has moved. */
static void on_check(uv_timer_t *timer)
{
    struct live *live = timer->data;
    uint64_t now_ms = uv_now(live->loop);
    choose_units(live, now_ms);
    if (live->fetch.is_busy || live->lookup.is_busy || socket_is_readable(live->telemetry)) {
        watcher_recheck(&live->watcher);
    } else if (live->display->is_current) {
        if ((double)(now_ms - live->heard_ms) > patience_ms(live))
            report_silence(live);
        live->connected_ms = now_ms;
    } else if (now_ms - live->connected_ms > RECONNECT_MS) {
        send_off(live, &live->lookup, look_up, after_look_up);
    }
}

void live_start(struct live *live, uv_loop_t *loop)
{
    live->loop = loop;
    live->run = NAN;
    live->telemetry = socket_open(live->client->context, ZMQ_SUB, QUEUE_LENGTH, LARGEST_FRAME);
    zmq_setsockopt(live->telemetry, ZMQ_SUBSCRIBE, "", 0);
    watcher_start(&live->watcher, loop, live->telemetry, on_frame, live);
    uv_timer_init(loop, &live->timer);
    live->timer.data = live;
    uv_timer_start(&live->timer, on_check, CHECK_INTERVAL_MS, CHECK_INTERVAL_MS);
    report_silence(live);
    send_off(live, &live->lookup, look_up, after_look_up);
}

void live_release(struct live *live)
{
    if (!live->telemetry)
        return;
    socket_close(live->telemetry);
    run_view_destroy(live->display->view);
    buffer_release(&live->held_frame);
}
