#include "cli/dashboard/streams.h"

#include <stdlib.h>
#include <string.h>

#include "gridsim/world/telemetry.h"

enum {
    BLOCK_SIZE = 32 << 10,
    /* What the kernel holds for a stalled client is stale by the time that it is read. */
    SEND_BUFFER_SIZE = 64 << 10,
    ROWS_PER_MESSAGE = 250,
    RETRY_MS = 500,
};

struct stream {
    struct streams *streams;
    struct MHD_Connection *connection;
    bool wants_rows;
    bool is_suspended;
    struct buffer message;
    size_t sent;

    /* How far the client has been told. */
    uint64_t beat;
    uint64_t view_serial;
    uint64_t outline_serial;
    uint64_t frame_serial;
    size_t next_row;
    size_t next_event;
    bool was_current;
};

static struct json_writer begin_message(struct stream *stream, const char *name)
{
    buffer_printf(&stream->message, "event: %s\ndata: ", name);
    return (struct json_writer){.out = &stream->message, .digits = TELEMETRY_DIGITS};
}

static void end_message(struct stream *stream)
{
    buffer_append_text(&stream->message, "\n\n");
}

static void tell(struct stream *stream, const char *name, const struct buffer *json)
{
    begin_message(stream, name);
    buffer_append(&stream->message, json->bytes, json->length);
    end_message(stream);
}

static void tell_status(struct stream *stream, const struct display *display)
{
    struct json_writer writer = begin_message(stream, "status");
    json_open_object(&writer, NULL);
    json_boolean(&writer, "ok", display->is_current);
    json_text(&writer, "error", display->is_current ? NULL : display->trouble.text);
    json_close_object(&writer);
    end_message(stream);
    stream->beat = stream->streams->beat;
    stream->was_current = display->is_current;
}

static void tell_events(struct stream *stream, const struct timeline *timeline)
{
    if (stream->next_event < timeline_first_event(timeline))
        stream->next_event = timeline_first_event(timeline);
    for (; stream->next_event < timeline->event_count; stream->next_event++) {
        const struct timeline_event *event = timeline_event(timeline, stream->next_event);
        struct json_writer writer = begin_message(stream, "event");
        json_open_object(&writer, NULL);
        json_number(&writer, "time_s", event->time_s);
        json_text(&writer, "source", event_source_names[event->source]);
        json_verbatim(&writer, "event", event->json);
        json_close_object(&writer);
        end_message(stream);
    }
}

/* A few at a time, so that a newcomer's history does not hold up the others. */
static void tell_rows(struct stream *stream, const struct timeline *timeline)
{
    if (stream->next_row < timeline_first_row(timeline))
        stream->next_row = timeline_first_row(timeline);
    struct json_writer writer = begin_message(stream, "rows");
    json_open_array(&writer, NULL);
    for (int i = 0; i < ROWS_PER_MESSAGE && stream->next_row < timeline->row_count; i++) {
        size_t number = stream->next_row++;
        json_open_array(&writer, NULL);
        for (size_t column = 0; column < timeline->signals.width; column++)
            json_number(&writer, NULL, timeline_value(timeline, number, column));
        json_close_array(&writer);
    }
    json_close_array(&writer);
    end_message(stream);
}

static void tell_news(struct stream *stream, const struct display *display)
{
    if (stream->beat != stream->streams->beat || stream->was_current != display->is_current)
        tell_status(stream, display);
    if (!display->view)
        return;

    const struct timeline *timeline = &display->view->timeline;
    bool has_new_columns = stream->wants_rows && stream->outline_serial != display->outline_serial;
    if (stream->view_serial != display->view_serial || has_new_columns) {
        tell(stream, "run", &display->outline);
        stream->view_serial = display->view_serial;
        stream->outline_serial = display->outline_serial;
        stream->next_row = 0;
        stream->next_event = 0;
    }
    tell_events(stream, timeline);
    if (stream->wants_rows && stream->next_row < timeline->row_count)
        tell_rows(stream, timeline);
    if (stream->frame_serial != display->frame_serial && display->frame.length > 0) {
        tell(stream, "frame", &display->frame);
        if (stream->frame_serial > 0)
            stream->streams->skipped_frames += display->frame_serial - stream->frame_serial - 1;
        stream->frame_serial = display->frame_serial;
    }
}

static ssize_t on_writable(void *data, uint64_t position, char *block, size_t room)
{
    struct stream *stream = data;
    (void)position;
    if (stream->sent == stream->message.length) {
        buffer_clear(&stream->message);
        stream->sent = 0;
        tell_news(stream, stream->streams->display);
    }
    size_t length = stream->message.length - stream->sent;
    if (length == 0) {
        stream->is_suspended = true;
        MHD_suspend_connection(stream->connection);
        return 0;
    }
    length = length < room ? length : room;
    memcpy(block, stream->message.bytes + stream->sent, length);
    stream->sent += length;
    return (ssize_t)length;
}

static void on_closed(void *data)
{
    struct stream *stream = data;
    struct streams *streams = stream->streams;
    size_t position = 0;
    while (streams->members[position] != stream)
        position++;
    streams->members[position] = streams->members[--streams->count];
    buffer_release(&stream->message);
    free(stream);
}

void streams_open(struct streams *streams, struct exchange *exchange)
{
    if (streams->count == STREAMS_MAX) {
        exchange_refuse(exchange, MHD_HTTP_SERVICE_UNAVAILABLE,
                        "the limit of %d clients are connected already", STREAMS_MAX);
        return;
    }
    struct stream *stream = allocate(1, sizeof *stream);
    stream->streams = streams;
    stream->connection = exchange->connection;
    const char *rows = exchange_parameter(exchange, "rows");
    stream->wants_rows = rows && strcmp(rows, "1") == 0;
    streams->members[streams->count++] = stream;
    buffer_printf(&stream->message, "retry: %d\n\n", RETRY_MS);
    tell_status(stream, streams->display);

    int descriptor =
        MHD_get_connection_info(exchange->connection, MHD_CONNECTION_INFO_CONNECTION_FD)
            ->connect_fd;
    setsockopt(descriptor, SOL_SOCKET, SO_SNDBUF, &(int){SEND_BUFFER_SIZE}, sizeof(int));
    exchange_answer(exchange, MHD_HTTP_OK, "text/event-stream",
                    MHD_create_response_from_callback(MHD_SIZE_UNKNOWN, BLOCK_SIZE, on_writable,
                                                      stream, on_closed));
}

void streams_wake(struct streams *streams)
{
    for (size_t i = 0; i < streams->count; i++) {
        struct stream *stream = streams->members[i];
        if (stream->is_suspended)
            http_resume(streams->http, stream->connection);
        stream->is_suspended = false;
    }
}

void streams_beat(struct streams *streams)
{
    streams->beat++;
    streams_wake(streams);
}
