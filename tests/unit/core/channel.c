/* The impaired channel against the closed forms of its distributions. */
#include "common/wire/channel.h"

#include "tests/unit/support.h"

#define TICK_S 0.02
enum {
    MESSAGES = 100000,
    LATENCY_TICKS = 1
};

struct tally {
    struct traffic traffic;
    double gaps; /* runs of messages that never came */
};

/* Sends each tick's own number, and checks that what comes out is that, in order and not early. */
static struct tally send_through(struct impairment impairment)
{
    struct channel channel;
    struct tally tally = {0};
    int64_t newest = -1;
    channel_init(&channel, sizeof newest, LATENCY_TICKS, TICK_S, random_stream(1, RANDOM_TEST, 0));
    channel_impair(&channel, &impairment);
    for (int64_t tick = 0; tick < MESSAGES; tick++) {
        const int64_t *news = channel_poll(&channel, tick);
        if (news) {
            if (*news <= newest || *news > tick - LATENCY_TICKS || *news != channel.newest_tick)
                ck_abort_msg("message %lld came out at tick %lld", (long long)*news,
                             (long long)tick);
            tally.gaps += *news > newest + 1;
            newest = *news;
        }
        channel_put(&channel, tick, &tick);
    }
    tally.traffic = channel_traffic(&channel);
    channel_release(&channel);
    return tally;
}

START_TEST(a_delay_is_exact)
{
    struct traffic traffic =
        send_through((struct impairment){.delay_ms = 200, .burst_ms = 1}).traffic;
    ck_assert_uint_eq(traffic.received, MESSAGES - 11);
    ck_assert_double_eq(traffic.delay_ticks, 10.0 * traffic.received);
    ck_assert_uint_eq(traffic.lost + traffic.duplicated + traffic.reordered, 0);
}
END_TEST

START_TEST(jitter_reorders_and_keeps_the_mean)
{
    struct traffic traffic =
        send_through((struct impairment){.delay_ms = 200, .jitter_ms = 100, .burst_ms = 1}).traffic;
    ck_assert_double_eq_tol(traffic.delay_ticks / traffic.received, 10, 0.05);
    ck_assert_uint_gt(traffic.reordered, MESSAGES / 4);
    ck_assert_uint_ge(traffic.received, MESSAGES - 16);
}
END_TEST

START_TEST(loss_and_duplication_have_their_rates)
{
    struct traffic traffic =
        send_through((struct impairment){.loss = 0.2, .duplication = 0.1, .burst_ms = 1}).traffic;
    ck_assert_double_eq_tol((double)traffic.lost / MESSAGES, 0.2, 0.005);
    ck_assert_double_eq_tol((double)traffic.duplicated / traffic.received, 0.1, 0.005);
}
END_TEST

START_TEST(bursts_have_their_share_and_length)
{
    struct tally tally = send_through((struct impairment){.burst_loss = 0.3, .burst_ms = 200});
    ck_assert_double_eq_tol((double)tally.traffic.lost / MESSAGES, 0.3, 0.02);
    ck_assert_double_eq_tol(tally.traffic.lost / tally.gaps, 10, 0.5);
}
END_TEST

START_TEST(messages_under_way_survive_a_longer_delay)
{
    struct channel channel;
    int64_t value = 7;
    channel_init(&channel, sizeof value, LATENCY_TICKS, TICK_S, random_stream(1, RANDOM_TEST, 0));
    channel_impair(&channel, &(struct impairment){.delay_ms = 100});
    ck_assert(channel_put(&channel, 40, &value));
    ck_assert(!channel_put(&channel, 40, &value));
    channel_impair(&channel, &(struct impairment){.delay_ms = 5000});

    ck_assert_ptr_null(channel_poll(&channel, 45));
    const int64_t *news = channel_poll(&channel, 46);
    ck_assert(news && *news == value);
    channel_release(&channel);
}
END_TEST

Suite *test_suite(void)
{
    return SUITE_OF("channel", a_delay_is_exact, jitter_reorders_and_keeps_the_mean,
                    loss_and_duplication_have_their_rates, bursts_have_their_share_and_length,
                    messages_under_way_survive_a_longer_delay);
}
