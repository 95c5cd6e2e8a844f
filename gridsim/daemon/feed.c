#include "gridsim/daemon/feed.h"

#include <errno.h>
#include <float.h>
#include <poll.h>
#include <sys/socket.h>

#include "gridsim/world/telemetry.h"

enum {
    FRAME_BACKLOG_BYTES = 4 << 20,
    MOST_BACKLOG_BYTES = 32 << 20
};

static size_t backlog(const struct feed *feed)
{
    return feed->lines.length - feed->sent_length;
}

static void on_room(uv_poll_t *poll, int status, int events);

/* A large frame goes in many pieces, as the launcher makes room for them. */
static void flush(struct feed *feed)
{
    bool is_full = false;
    while (backlog(feed) > 0 && !is_full) {
        ssize_t sent = send(feed->descriptor, feed->lines.bytes + feed->sent_length, backlog(feed),
                            MSG_NOSIGNAL | MSG_DONTWAIT);
        if (sent >= 0)
            feed->sent_length += (size_t)sent;
        else if (errno != EAGAIN && errno != EINTR)
            feed->sent_length = feed->lines.length; /* the launcher has gone */
        else if (feed->may_block)
            poll(&(struct pollfd){feed->descriptor, POLLOUT}, 1, -1);
        else
            is_full = true;
    }
    if (feed->sent_length >= backlog(feed)) {
        buffer_drop_front(&feed->lines, feed->sent_length);
        feed->sent_length = 0;
    }
    if (is_full)
        uv_poll_start(&feed->room, UV_WRITABLE, on_room);
}

static void on_room(uv_poll_t *poll, int status, int events)
{
    (void)status;
    (void)events;
    uv_poll_stop(poll);
    flush(poll->data);
}

static struct json_writer begin_line(struct feed *feed, const char *word)
{
    struct json_writer writer = {.out = &feed->lines};
    buffer_printf(&feed->lines, "%s ", word);
    json_open_object(&writer, NULL);
    return writer;
}

static void end_line_of(struct json_writer *writer)
{
    json_close_object(writer);
    buffer_append_text(writer->out, "\n");
}

void feed_ready(struct feed *feed, uv_loop_t *loop, int port)
{
    if (feed->descriptor < 0)
        return;
    feed->may_block |= uv_poll_init(loop, &feed->room, feed->descriptor) != 0;
    feed->room.data = feed;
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
    if (backlog(feed) > MOST_BACKLOG_BYTES) {
        feed->lost_lines++;
        return;
    }
    struct sample sample = trace_sample(world);
    struct json_writer writer = begin_line(feed, "sample");
    writer.digits = DBL_DECIMAL_DIG; /* exact, and quicker than looking for the fewest that are */
    trace_write_sample(&writer, &sample, world->grid->unit_count);
    end_line_of(&writer);
    if (backlog(feed) > FRAME_BACKLOG_BYTES)
        flush(feed);
}

void feed_frame(struct feed *feed, const struct buffer *frame, bool is_news)
{
    if (feed->descriptor < 0)
        return;
    if (feed->may_block || backlog(feed) <= (is_news ? MOST_BACKLOG_BYTES : FRAME_BACKLOG_BYTES)) {
        buffer_append_text(&feed->lines, "frame ");
        buffer_append(&feed->lines, frame->bytes, frame->length);
        buffer_append_text(&feed->lines, "\n");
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
}

void feed_release(struct feed *feed)
{
    buffer_release(&feed->lines);
}
