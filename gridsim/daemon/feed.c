#include "gridsim/daemon/feed.h"

#include <errno.h>
#include <sys/socket.h>

#include "gridsim/world/telemetry.h"

enum {
    FRAME_BACKLOG_BYTES = 4 << 20,
    MOST_BACKLOG_BYTES = 32 << 20
};

static void flush(struct feed *feed)
{
    int flags = MSG_NOSIGNAL | (feed->may_block ? 0 : MSG_DONTWAIT);
    while (feed->unsent.length > 0) {
        ssize_t sent = send(feed->descriptor, feed->unsent.bytes, feed->unsent.length, flags);
        if (sent < 0 && errno != EINTR)
            return;
        buffer_drop_front(&feed->unsent, sent < 0 ? 0 : (size_t)sent);
    }
}

static struct json_writer begin_line(struct feed *feed, const char *word)
{
    struct json_writer writer = {.out = &feed->unsent};
    buffer_printf(&feed->unsent, "%s ", word);
    json_open_object(&writer, NULL);
    return writer;
}

static void end_line_of(struct json_writer *writer)
{
    json_close_object(writer);
    buffer_append_text(writer->out, "\n");
}

void feed_ready(struct feed *feed, int port)
{
    if (feed->descriptor < 0)
        return;
    struct json_writer writer = begin_line(feed, "ready");
    json_integer(&writer, "port", port);
    end_line_of(&writer);
    flush(feed);
}

/* Samples ride along with the next frame, which spares the launcher a wake-up each tick. */
void feed_sample(struct feed *feed, const struct world *world)
{
    if (feed->descriptor < 0)
        return;
    if (feed->unsent.length > MOST_BACKLOG_BYTES) {
        feed->lost_lines++;
        return;
    }
    struct sample sample = trace_sample(world);
    struct json_writer writer = begin_line(feed, "sample");
    trace_write_sample(&writer, &sample, world->grid->unit_count);
    end_line_of(&writer);
    if (feed->unsent.length > FRAME_BACKLOG_BYTES)
        flush(feed);
}

void feed_frame(struct feed *feed, const struct buffer *frame, bool is_news)
{
    if (feed->descriptor < 0)
        return;
    if (feed->may_block ||
        feed->unsent.length <= (is_news ? MOST_BACKLOG_BYTES : FRAME_BACKLOG_BYTES)) {
        buffer_append_text(&feed->unsent, "frame ");
        buffer_append(&feed->unsent, frame->bytes, frame->length);
        buffer_append_text(&feed->unsent, "\n");
    } else {
        feed->lost_lines++;
    }
    flush(feed);
}

/* The final state goes with every digit, so that the summary equals that of `ofcnet sim`. */
void feed_end(struct feed *feed, struct world *world, const struct ending *ending)
{
    if (feed->descriptor < 0)
        return;
    struct json_writer writer = begin_line(feed, "end");
    trace_write_ending(&writer, ending, world->grid);
    json_open_object(&writer, "state");
    telemetry_write(world, &writer);
    json_close_object(&writer);
    end_line_of(&writer);

    feed->may_block = true;
    flush(feed);
    buffer_release(&feed->unsent);
}
