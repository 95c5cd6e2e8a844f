#include "laws/distributed/trim.h"

#include "common/base/random.h"
#include "tests/unit/support.h"

#define TICK_S 0.02
#define WINDOW_S 1.5

enum {
    TICKS = 3000
};

START_TEST(learns_a_lasting_gap)
{
    struct trim trim = {0};
    for (int tick = 0; tick < TICKS; tick++)
        trim_update(&trim, -0.04, TICK_S, WINDOW_S);
    ck_assert_double_eq_tol(trim.mw, -0.04, 1e-9);
}

START_TEST(learns_it_through_noise)
{
    struct trim trim = {0};
    struct random noise = random_stream(1, RANDOM_SENSOR, 0);
    for (int tick = 0; tick < TICKS; tick++)
        trim_update(&trim, 0.04 + 0.02 * random_normal(&noise), TICK_S, WINDOW_S);
    ck_assert_double_eq_tol(trim.mw, 0.04, 0.01);
}

START_TEST(ignores_a_swing_however_large)
{
    struct trim trim = {0};
    for (int tick = 0; tick < TICKS; tick++) {
        trim_update(&trim, 100 * sin(TWO_PI * tick * TICK_S), TICK_S, WINDOW_S);
        ck_assert_double_eq(trim.mw, 0);
    }
}

START_TEST(is_off_with_no_window)
{
    struct trim trim = {0};
    for (int tick = 0; tick < TICKS; tick++)
        trim_update(&trim, 1, TICK_S, 0);
    ck_assert_double_eq(trim.mw, 0);
}

Suite *test_suite(void)
{
    return SUITE_OF("trim", learns_a_lasting_gap, learns_it_through_noise,
                    ignores_a_swing_however_large, is_off_with_no_window);
}
