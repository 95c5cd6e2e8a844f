/* The frame codec: bytes as docs/protocol.md gives them, round trips, and refusals. */
#include "common/wire/frame.h"

#include <string.h>

#include "common/base/random.h"
#include "tests/unit/support.h"

enum {
    TRIALS = 200,
    MOST_ITEMS = 6,
    VERSION_OFFSET = 4
};

static double any_number(struct random *random)
{
    return random_normal(random) * pow(10, 20 * random_uniform(random) - 10);
}

static uint8_t any_below(struct random *random, unsigned bound)
{
    return (uint8_t)(random_bits(random) % bound);
}

static struct header any_header(struct random *random)
{
    struct header header;
    header.run = (uint32_t)random_bits(random);
    header.bus = (uint32_t)random_bits(random);
    header.tick = (uint32_t)random_bits(random);
    return header;
}

/* It must decode whole, and not when cut short, padded or of another version. */
static void decode_strictly(struct wire_frame *frame, struct buffer *bytes)
{
    size_t length = bytes->length;
    size_t accepted = 0;
    for (size_t cut = 0; cut < length; cut++)
        accepted += wire_decode(frame, bytes->bytes, cut);
    accepted += wire_decode(frame, bytes->bytes, length + 1);
    bytes->bytes[VERSION_OFFSET]++;
    accepted += wire_decode(frame, bytes->bytes, length);
    bytes->bytes[VERSION_OFFSET]--;
    ck_assert_uint_eq(accepted, 0);
    ck_assert(wire_decode(frame, bytes->bytes, length));
}

START_TEST(a_link_message_has_the_documented_bytes)
{
    static const unsigned char expected[] = {
        18, 0, 0, 0, 1, 5, 2, 0, 9, 0, 0, 0,    3,    0, 0, 0, 0, 1, 0, 0, /* the head */
        6,  0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0xf8, 0x3f, /* line 6; one value, 1.5 */
    };
    struct link_message message = {{9, 3, 256},   .to = 18,         .link = 6,
                                   .hears = true, .value_count = 1, .values = {{1.5}}};
    struct buffer bytes = {0};
    wire_encode_link(&bytes, &message);
    ck_assert_uint_eq(bytes.length, sizeof expected);
    ck_assert_mem_eq(bytes.bytes, expected, sizeof expected);
    buffer_release(&bytes);
}
END_TEST

START_TEST(numbers_that_are_not_finite_are_refused)
{
    const double values[] = {NAN, INFINITY, -INFINITY, 1e200};
    struct arena arena = {0};
    struct buffer bytes = {0};
    struct wire_frame *frame = wire_frame_create(&arena);
    for (size_t i = 0; i < COUNT_OF(values); i++) {
        wire_encode_link(&bytes,
                         &(struct link_message){.value_count = 2, .values = {{1, values[i]}}});
        ck_assert(!wire_decode(frame, bytes.bytes, bytes.length));
    }
    buffer_release(&bytes);
    arena_release(&arena);
}
END_TEST

START_TEST(measurements_survive_the_round_trip)
{
    struct random random = random_stream(1, RANDOM_TEST, 0);
    struct buffer bytes = {0};
    for (int trial = 0; trial < TRIALS; trial++) {
        struct arena arena = {0};
        struct wire_frame *frame = wire_frame_create(&arena);
        struct measurement *sent = wire_frame_create(&arena)->measurement;
        sent->header = any_header(&random);
        sent->revision = (uint32_t)random_bits(&random);
        sent->wants_status = any_below(&random, 2);
        sent->takes_counts = any_below(&random, 2);
        sent->obeyed = any_below(&random, 2);
        sent->unit_count = any_below(&random, MOST_ITEMS);
        sent->line_count = any_below(&random, MOST_ITEMS);
        sent->frequency_hz = any_number(&random);
        for (size_t i = 0; i < sent->unit_count; i++) {
            sent->units[i].applied_mw = any_number(&random);
            sent->units[i].min_mw = any_number(&random);
            sent->units[i].max_mw = any_number(&random);
            sent->units[i].online = any_below(&random, 2);
        }
        for (size_t i = 0; i < sent->line_count; i++) {
            measurement_lines(sent)[i].flow_mw = any_number(&random);
            measurement_lines(sent)[i].closed = any_below(&random, 2);
        }
        wire_encode_measurement(&bytes, sent);
        decode_strictly(frame, &bytes);
        ck_assert_mem_eq(frame->measurement, sent,
                         measurement_size(sent->unit_count, sent->line_count));
        arena_release(&arena);
    }
    buffer_release(&bytes);
}
END_TEST

static void fill_report(struct wire_frame *storage, struct random *random)
{
    struct report *report = &storage->report;
    *report = (struct report){.has_setpoints = true,
                              .has_status = true,
                              .setpoints = storage->setpoint_storage,
                              .status.links = storage->link_storage};
    report->header = any_header(random);
    report->unit_count = any_below(random, MOST_ITEMS);
    report->link_count = any_below(random, MOST_ITEMS);
    report->at_ceiling = any_below(random, 2);
    report->has_counts = any_below(random, 2);
    report->message_count = report->has_counts ? (uint32_t)random_bits(random) : 0;
    report->status.mode = any_below(random, AGENT_MODE_COUNT);
    report->status.mu = any_number(random);
    for (size_t i = 0; i < report->unit_count; i++) {
        report->setpoints[i].mw = any_number(random);
        report->setpoints[i].max_mw = any_number(random);
    }
    for (size_t i = 0; i < report->link_count; i++) {
        struct link_status *link = &report->status.links[i];
        link->state = any_below(random, LINK_STATE_COUNT);
        link->traffic.lost = (uint32_t)random_bits(random);
        link->traffic.lost_real = report->has_counts ? link->traffic.lost / 2 : 0;
        link->traffic.delay_ticks = any_number(random);
        link->sigma_minus = any_number(random);
    }
}

START_TEST(reports_survive_the_round_trip)
{
    struct random random = random_stream(2, RANDOM_TEST, 0);
    struct buffer bytes = {0};
    for (int trial = 0; trial < TRIALS; trial++) {
        struct arena arena = {0};
        struct wire_frame *frame = wire_frame_create(&arena);
        struct wire_frame *sent = wire_frame_create(&arena);
        fill_report(sent, &random);
        wire_encode_report(&bytes, &sent->report);
        decode_strictly(frame, &bytes);
        ck_assert_mem_eq(&frame->report.header, &sent->report.header, sizeof(struct header));
        ck_assert_int_eq(frame->report.status.mode, sent->report.status.mode);
        ck_assert_int_eq(frame->report.at_ceiling, sent->report.at_ceiling);
        ck_assert_uint_eq(frame->report.message_count, sent->report.message_count);
        ck_assert_double_eq(frame->report.status.mu, sent->report.status.mu);
        ck_assert_mem_eq(frame->setpoint_storage, sent->setpoint_storage,
                         sizeof frame->setpoint_storage);
        ck_assert_mem_eq(frame->link_storage, sent->link_storage, sizeof frame->link_storage);
        arena_release(&arena);
    }
    buffer_release(&bytes);
}
END_TEST

Suite *test_suite(void)
{
    return SUITE_OF("frame", a_link_message_has_the_documented_bytes,
                    numbers_that_are_not_finite_are_refused, measurements_survive_the_round_trip,
                    reports_survive_the_round_trip);
}
