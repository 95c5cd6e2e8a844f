/* Settling times against the closed form for a decaying exponential. */
#include "lib/score/history.h"

#include <math.h>

#include "tests/unit/support.h"

#define BAND 0.01

static int64_t settle(struct history *history, size_t tick_count, double time_constant_ticks)
{
    history_clear(history);
    for (size_t tick = 0; tick < tick_count; tick++) {
        double value = exp(-(double)tick / time_constant_ticks);
        history_add(history, &value);
    }
    return history_ticks_to_settle(history, 0, (struct range){-BAND, BAND});
}

START_TEST(it_is_exact_at_first_and_rounds_up_later)
{
    struct arena arena = {0};
    struct history history;
    history_init(&history, &arena, 1);
    ck_assert_int_eq(settle(&history, 2000, 100), (int64_t)ceil(-100 * log(BAND)));
    ck_assert_int_eq(settle(&history, 400, 100), -1);

    double exact = -10000 * log(BAND);
    double late = (double)settle(&history, 200000, 10000);
    ck_assert_double_ge(late, exact);
    ck_assert_double_le(late, exact + 2 * 200000.0 / 8192);
    arena_release(&arena);
}
END_TEST

START_TEST(a_range_is_counted_back_from_the_end)
{
    struct arena arena = {0};
    struct history history;
    history_init(&history, &arena, 1);
    for (int tick = 0; tick <= 100; tick++)
        history_add(&history, &(double){tick});
    struct range middle = history_range(&history, 0, 10, 20);
    ck_assert_double_eq(middle.low, 70);
    ck_assert_double_eq(middle.high, 90);
    ck_assert_double_eq(history_range(&history, 0, 95, 20).low, 0);
    arena_release(&arena);
}
END_TEST

Suite *test_suite(void)
{
    return SUITE_OF("history", it_is_exact_at_first_and_rounds_up_later,
                    a_range_is_counted_back_from_the_end);
}
