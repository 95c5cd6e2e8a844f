/* The nodal law's memory of its own rises. */
#include "laws/nodal/past.h"

#include "common/base/random.h"
#include "tests/unit/support.h"

enum {
    REACH_TICKS = 30000,
    EXACT_TICKS = 30,
    RUN_TICKS = 40000
};

/* A ramp is a straight line between any two samples, however far apart they are. */
START_TEST(a_ramp_comes_back_at_any_age)
{
    struct random random = random_stream(1, RANDOM_TEST, 0);
    struct past past = {0};
    for (int tick = 1; tick <= RUN_TICKS; tick++) {
        past_add(&past, tick);
        double age_ticks = pow(REACH_TICKS, random_uniform(&random));
        ck_assert_double_eq_tol(past_at(&past, age_ticks), fmax(tick - age_ticks, 0), 1e-6);
    }
    ck_assert_double_le(past_at(&past, 1e9), RUN_TICKS - REACH_TICKS);
}

START_TEST(recent_values_are_exact)
{
    struct past past = {0};
    for (int tick = 1; tick <= 1000; tick++)
        past_add(&past, sin(tick));
    for (int age = 0; age <= EXACT_TICKS; age++)
        ck_assert_double_eq(past_at(&past, age), sin(1000 - age));
}

Suite *test_suite(void)
{
    return SUITE_OF("past", a_ramp_comes_back_at_any_age, recent_values_are_exact);
}
