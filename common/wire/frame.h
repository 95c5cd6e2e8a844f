/*
 * Messages as little-endian bytes; docs/protocol.md is the specification. Decoding checks every
 * length and refuses numbers that are not finite, so nothing received can stop a daemon.
 */
#pragma once

#include <netinet/in.h>

#include "common/base/buffer.h"
#include "common/model/grid.h"
#include "common/wire/messages.h"

enum {
    FRAME_VERSION = 1,
    FRAME_TOPIC_SIZE = 4, /* a frame starts with its receiver's bus id, which SUB sockets match */
    FRAME_MAX_SIZE = 256 << 10,
    FRAME_GRIDSIM = 0, /* in place of a bus id */
};

enum wire_frame_type {
    FRAME_HELLO = 1,
    FRAME_BRIEFING,
    FRAME_MEASUREMENT,
    FRAME_REPORT,
    FRAME_LINK,
    FRAME_REFUSAL,
    FRAME_END,
};

/* An agent asks for its bus, and says where its neighbours can reach it. */
struct hello {
    struct in_addr address; /* 0.0.0.0: wherever this message came from */
    uint16_t port;
    uint16_t abilities; /* see enum path_ability */
};

struct wire_frame {
    enum wire_frame_type type;
    uint32_t to;
    uint32_t from;
    uint32_t run;
    uint32_t tick;

    /* The one that `type` names is valid until the next decoding, as is the text. */
    struct hello hello;
    struct link_message link;
    struct report report;
    struct measurement *measurement;
    const char *text; /* of a briefing or a refusal; in the bytes that were decoded */
    size_t text_length;
    bool is_final; /* a refusal that asking again will not change */

    struct setpoint setpoint_storage[BUS_MAX_UNITS];
    struct link_status link_storage[BUS_MAX_LINES];
};

/* Room to decode any frame into. */
struct wire_frame *wire_frame_create(struct arena *arena);

bool wire_decode(struct wire_frame *frame, const void *bytes, size_t length);

/* Each replaces the contents of `out`. */
void wire_encode_hello(struct buffer *out, uint32_t bus, const struct hello *hello);
void wire_encode_measurement(struct buffer *out, const struct measurement *measurement);
void wire_encode_report(struct buffer *out, const struct report *report);
void wire_encode_link(struct buffer *out, const struct link_message *message);
void wire_encode_refusal(struct buffer *out, uint32_t bus, bool is_final, const char *reason);

/* A frame from gridsim with nothing after its head: an end, or a briefing to append the JSON to. */
void wire_encode_head(struct buffer *out, enum wire_frame_type type, const struct header *header);
