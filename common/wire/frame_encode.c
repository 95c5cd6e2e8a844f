#include <string.h>

#include "common/wire/frame.h"
#include "common/wire/frame_layout.h"

static void put_u8(struct buffer *out, unsigned value)
{
    uint8_t byte = (uint8_t)value;
    buffer_append(out, &byte, sizeof byte);
}

static void put_u16(struct buffer *out, unsigned value)
{
    uint16_t bytes = htole16((uint16_t)value);
    buffer_append(out, &bytes, sizeof bytes);
}

static void put_u32(struct buffer *out, uint32_t value)
{
    uint32_t bytes = htole32(value);
    buffer_append(out, &bytes, sizeof bytes);
}

static void put_f64(struct buffer *out, double value)
{
    uint64_t bytes = 0;
    memcpy(&bytes, &value, sizeof bytes);
    bytes = htole64(bytes);
    buffer_append(out, &bytes, sizeof bytes);
}

static unsigned flag_if(bool condition, unsigned flag)
{
    return condition ? flag : 0;
}

static void put_head(struct buffer *out, enum wire_frame_type type, unsigned flags, uint32_t to,
                     struct header from)
{
    buffer_clear(out);
    put_u32(out, to);
    put_u8(out, FRAME_VERSION);
    put_u8(out, type);
    put_u16(out, flags);
    put_u32(out, from.run);
    put_u32(out, from.bus);
    put_u32(out, from.tick);
}

static void put_gridsim_head(struct buffer *out, enum wire_frame_type type, unsigned flags,
                             const struct header *header)
{
    put_head(out, type, flags, header->bus,
             (struct header){header->run, FRAME_GRIDSIM, header->tick});
}

void wire_encode_head(struct buffer *out, enum wire_frame_type type, const struct header *header)
{
    put_gridsim_head(out, type, 0, header);
}

void wire_encode_hello(struct buffer *out, uint32_t bus, const struct hello *hello)
{
    put_head(out, FRAME_HELLO, hello->abilities, FRAME_GRIDSIM, (struct header){.bus = bus});
    buffer_append(out, &hello->address, sizeof hello->address);
    put_u16(out, hello->port);
}

void wire_encode_refusal(struct buffer *out, uint32_t bus, bool is_final, const char *reason)
{
    put_gridsim_head(out, FRAME_REFUSAL, flag_if(is_final, REFUSAL_FINAL),
                     &(struct header){.bus = bus});
    buffer_append_text(out, reason);
}

void wire_encode_measurement(struct buffer *out, const struct measurement *measurement)
{
    unsigned flags = flag_if(measurement->standby, MEASUREMENT_STANDBY) |
                     flag_if(measurement->wants_status, MEASUREMENT_WANTS_STATUS) |
                     flag_if(measurement->obeyed, MEASUREMENT_OBEYED) |
                     flag_if(measurement->takes_counts, MEASUREMENT_TAKES_COUNTS) |
                     (unsigned)measurement->setpoint_age_ticks * MEASUREMENT_SETPOINT_AGE;
    put_gridsim_head(out, FRAME_MEASUREMENT, flags, &measurement->header);
    put_u32(out, measurement->revision);
    put_u8(out, measurement->unit_count);
    put_u8(out, measurement->line_count);
    put_f64(out, measurement->frequency_hz);
    for (size_t i = 0; i < measurement->unit_count; i++) {
        const struct unit_reading *unit = &measurement->units[i];
        put_f64(out, unit->applied_mw);
        put_f64(out, unit->min_mw);
        put_f64(out, unit->max_mw);
        put_u8(out, unit->online);
    }
    for (size_t i = 0; i < measurement->line_count; i++) {
        const struct line_reading *line = &measurement_lines(measurement)[i];
        put_f64(out, line->flow_mw);
        put_u8(out, line->closed);
    }
}

static void put_status(struct buffer *out, const struct agent_status *status, size_t link_count)
{
    put_u8(out, status->mode);
    put_u32(out, status->dropped_frames);
    put_f64(out, status->mu);
    put_f64(out, status->psi);
    for (size_t i = 0; i < link_count; i++) {
        const struct link_status *link = &status->links[i];
        put_u8(out, link->state);
        put_u32(out, link->age_ticks);
        put_u32(out, link->traffic.received);
        put_u32(out, link->traffic.lost);
        put_u32(out, link->traffic.duplicated);
        put_u32(out, link->traffic.reordered);
        put_f64(out, link->traffic.delay_ticks);
        put_f64(out, link->sigma_plus);
        put_f64(out, link->sigma_minus);
    }
}

static void put_counts(struct buffer *out, const struct report *report)
{
    put_u32(out, report->message_count);
    for (size_t i = 0; report->has_status && i < report->link_count; i++)
        put_u32(out, report->status.links[i].traffic.lost_real);
}

void wire_encode_report(struct buffer *out, const struct report *report)
{
    unsigned flags = flag_if(report->standby, REPORT_STANDBY) |
                     flag_if(report->ready, REPORT_READY) |
                     flag_if(report->diverged, REPORT_DIVERGED) |
                     flag_if(report->has_setpoints, REPORT_HAS_SETPOINTS) |
                     flag_if(report->has_status, REPORT_HAS_STATUS) |
                     flag_if(report->at_ceiling, REPORT_AT_CEILING) |
                     flag_if(report->has_counts, REPORT_HAS_COUNTS) |
                     flag_if(report->failure != NULL, REPORT_HAS_FAILURE);
    put_head(out, FRAME_REPORT, flags, FRAME_GRIDSIM, report->header);
    put_u8(out, report->unit_count);
    put_u8(out, report->link_count);
    for (size_t i = 0; report->has_setpoints && i < report->unit_count; i++) {
        put_f64(out, report->setpoints[i].mw);
        put_f64(out, report->setpoints[i].min_mw);
        put_f64(out, report->setpoints[i].max_mw);
    }
    if (report->has_status)
        put_status(out, &report->status, report->link_count);
    if (report->has_counts)
        put_counts(out, report);
    if (report->failure) {
        buffer_append(out, report->failure, strnlen(report->failure, ERROR_SIZE));
        put_u8(out, '\0');
    }
}

void wire_encode_link(struct buffer *out, const struct link_message *message)
{
    unsigned flags = flag_if(message->mute, LINK_MUTE) | flag_if(message->hears, LINK_HEARS) |
                     flag_if(message->reached, LINK_REACHED) |
                     flag_if(message->standby, LINK_STANDBY) |
                     (unsigned)message->held_count * LINK_HELD;
    put_head(out, FRAME_LINK, flags, message->to, message->header);
    put_u32(out, message->link);
    put_u8(out, message->value_count);
    for (size_t i = 0; i < message->value_count; i++)
        put_f64(out, message->values.at[i]);
}
