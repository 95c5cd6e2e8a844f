#include <endian.h>
#include <string.h>

#include "common/wire/frame.h"
#include "common/wire/frame_layout.h"

/* Reading past the end, or reading a bad value, gives zeros and spoils the cursor. */
struct cursor {
    const char *bytes;
    size_t left;
    bool is_spoilt;
};

static void take(struct cursor *cursor, void *value, size_t size)
{
    if (size > cursor->left) {
        cursor->is_spoilt = true;
        return;
    }
    memcpy(value, cursor->bytes, size);
    cursor->bytes += size;
    cursor->left -= size;
}

static uint8_t take_u8(struct cursor *cursor)
{
    uint8_t value = 0;
    take(cursor, &value, sizeof value);
    return value;
}

static uint8_t take_below(struct cursor *cursor, unsigned bound)
{
    uint8_t value = take_u8(cursor);
    cursor->is_spoilt |= value >= bound;
    return value < bound ? value : 0;
}

static bool take_boolean(struct cursor *cursor)
{
    return take_below(cursor, 2);
}

static uint16_t take_u16(struct cursor *cursor)
{
    uint16_t value = 0;
    take(cursor, &value, sizeof value);
    return le16toh(value);
}

static uint32_t take_u32(struct cursor *cursor)
{
    uint32_t value = 0;
    take(cursor, &value, sizeof value);
    return le32toh(value);
}

static double take_f64(struct cursor *cursor)
{
    uint64_t bits = 0;
    double value = 0;
    take(cursor, &bits, sizeof bits);
    bits = le64toh(bits);
    memcpy(&value, &bits, sizeof value);
    cursor->is_spoilt |= !(fabs(value) <= LARGEST_NUMBER);
    return value;
}

static void take_measurement(struct cursor *cursor, struct wire_frame *frame, unsigned flags)
{
    struct measurement *measurement = frame->measurement;
    measurement->header = (struct header){frame->run, frame->to, frame->tick};
    measurement->standby = flags & MEASUREMENT_STANDBY;
    measurement->wants_status = flags & MEASUREMENT_WANTS_STATUS;
    measurement->obeyed = flags & MEASUREMENT_OBEYED;
    measurement->takes_counts = flags & MEASUREMENT_TAKES_COUNTS;
    measurement->setpoint_age_ticks = (uint16_t)(flags / MEASUREMENT_SETPOINT_AGE);
    measurement->revision = take_u32(cursor);
    measurement->unit_count = take_u8(cursor);
    measurement->line_count = take_u8(cursor);
    measurement->frequency_hz = take_f64(cursor);
    for (size_t i = 0; i < measurement->unit_count; i++) {
        struct unit_reading *unit = &measurement->units[i];
        unit->applied_mw = take_f64(cursor);
        unit->min_mw = take_f64(cursor);
        unit->max_mw = take_f64(cursor);
        unit->online = take_boolean(cursor);
    }
    for (size_t i = 0; i < measurement->line_count; i++) {
        struct line_reading *line = &measurement_lines(measurement)[i];
        line->flow_mw = take_f64(cursor);
        line->closed = take_boolean(cursor);
    }
}

static void take_status(struct cursor *cursor, struct agent_status *status, size_t link_count)
{
    status->mode = take_below(cursor, AGENT_MODE_COUNT);
    status->dropped_frames = take_u32(cursor);
    status->mu = take_f64(cursor);
    status->psi = take_f64(cursor);
    for (size_t i = 0; i < link_count; i++) {
        struct link_status *link = &status->links[i];
        link->state = take_below(cursor, LINK_STATE_COUNT);
        link->age_ticks = take_u32(cursor);
        link->traffic.received = take_u32(cursor);
        link->traffic.lost = take_u32(cursor);
        link->traffic.lost_real = 0;
        link->traffic.duplicated = take_u32(cursor);
        link->traffic.reordered = take_u32(cursor);
        link->traffic.delay_ticks = take_f64(cursor);
        link->sigma_plus = take_f64(cursor);
        link->sigma_minus = take_f64(cursor);
    }
}

static void take_counts(struct cursor *cursor, struct report *report)
{
    report->message_count = take_u32(cursor);
    for (size_t i = 0; report->has_status && i < report->link_count; i++) {
        struct traffic *traffic = &report->status.links[i].traffic;
        traffic->lost_real = take_u32(cursor);
        cursor->is_spoilt |= traffic->lost_real > traffic->lost;
    }
}

/* The rest of the frame, which must end in a NUL. */
static const char *take_sentence(struct cursor *cursor)
{
    const char *text = cursor->bytes;
    cursor->is_spoilt |= cursor->left == 0 || text[cursor->left - 1] != '\0';
    cursor->left = 0;
    return text;
}

static void take_report(struct cursor *cursor, struct wire_frame *frame, unsigned flags)
{
    struct report *report = &frame->report;
    *report = (struct report){
        .header = {frame->run, frame->from, frame->tick},
        .standby = flags & REPORT_STANDBY,
        .ready = flags & REPORT_READY,
        .diverged = flags & REPORT_DIVERGED,
        .has_setpoints = flags & REPORT_HAS_SETPOINTS,
        .has_status = flags & REPORT_HAS_STATUS,
        .at_ceiling = flags & REPORT_AT_CEILING,
        .has_counts = flags & REPORT_HAS_COUNTS,
        .setpoints = frame->setpoint_storage,
        .status.links = frame->link_storage,
    };
    report->unit_count = take_u8(cursor);
    report->link_count = take_u8(cursor);
    for (size_t i = 0; report->has_setpoints && i < report->unit_count; i++) {
        report->setpoints[i].mw = take_f64(cursor);
        report->setpoints[i].min_mw = take_f64(cursor);
        report->setpoints[i].max_mw = take_f64(cursor);
    }
    if (report->has_status)
        take_status(cursor, &report->status, report->link_count);
    if (report->has_counts)
        take_counts(cursor, report);
    if (flags & REPORT_HAS_FAILURE)
        report->failure = take_sentence(cursor);
}

static void take_link(struct cursor *cursor, struct wire_frame *frame, unsigned flags)
{
    struct link_message *message = &frame->link;
    *message = (struct link_message){
        .header = {frame->run, frame->from, frame->tick},
        .to = frame->to,
        .mute = flags & LINK_MUTE,
        .hears = flags & LINK_HEARS,
        .reached = flags & LINK_REACHED,
        .standby = flags & LINK_STANDBY,
        .held_count = (uint16_t)(flags / LINK_HELD),
    };
    message->link = take_u32(cursor);
    message->value_count = take_below(cursor, OFCNET_MAX_VALUES + 1);
    for (size_t i = 0; i < message->value_count; i++)
        message->values.at[i] = take_f64(cursor);
}

static void take_text(struct cursor *cursor, struct wire_frame *frame)
{
    frame->text = cursor->bytes;
    frame->text_length = cursor->left;
    cursor->left = 0;
}

struct wire_frame *wire_frame_create(struct arena *arena)
{
    struct wire_frame *frame = ARENA_NEW(arena, struct wire_frame, 1);
    frame->measurement = arena_allocate(arena, 1, measurement_size(UINT8_MAX, UINT8_MAX));
    return frame;
}

bool wire_decode(struct wire_frame *frame, const void *bytes, size_t length)
{
    struct cursor cursor = {bytes, length, length > FRAME_MAX_SIZE};
    frame->to = take_u32(&cursor);
    uint8_t version = take_u8(&cursor);
    frame->type = take_u8(&cursor);
    unsigned flags = take_u16(&cursor);
    frame->run = take_u32(&cursor);
    frame->from = take_u32(&cursor);
    frame->tick = take_u32(&cursor);
    if (cursor.is_spoilt || version != FRAME_VERSION)
        return false;

    switch (frame->type) {
    case FRAME_HELLO:
        take(&cursor, &frame->hello.address, sizeof frame->hello.address);
        frame->hello.port = take_u16(&cursor);
        frame->hello.abilities = (uint16_t)flags;
        break;
    case FRAME_BRIEFING:
    case FRAME_REFUSAL:
        frame->is_final = flags & REFUSAL_FINAL;
        take_text(&cursor, frame);
        break;
    case FRAME_MEASUREMENT:
        take_measurement(&cursor, frame, flags);
        break;
    case FRAME_REPORT:
        take_report(&cursor, frame, flags);
        break;
    case FRAME_LINK:
        take_link(&cursor, frame, flags);
        break;
    case FRAME_END:
        break;
    default:
        return false;
    }
    return !cursor.is_spoilt && cursor.left == 0;
}
