#include "gridsim/remote/modbus/point.h"

#include "common/base/random.h"
#include "tests/unit/support.h"

enum {
    TRIALS = 20000
};

START_TEST(codes_known_words)
{
    static const struct {
        struct point point;
        double value;
        uint16_t words[POINT_MAX_WORDS];
    } cases[] = {
        {{.type = POINT_INT16, .scale = 0.5}, -1, {0xfffe}},
        {{.type = POINT_UINT16, .word_order = LOW_WORD_FIRST, .scale = -1}, -65534, {0xfffe}},
        {{.type = POINT_INT32, .scale = 1}, -65538, {0xfffe, 0xfffe}},
        {{.type = POINT_UINT32, .scale = 1}, 0x87654321, {0x8765, 0x4321}},
        {{.type = POINT_UINT32, .word_order = LOW_WORD_FIRST, .scale = 1}, 65538, {2, 1}},
        {{.type = POINT_FLOAT32, .scale = 1}, 60, {0x4270, 0}},
        {{.type = POINT_FLOAT32, .word_order = LOW_WORD_FIRST, .scale = 2}, -3, {0, 0xbfc0}},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        uint16_t words[POINT_MAX_WORDS] = {0};
        point_encode(&cases[i].point, cases[i].value, words);
        ck_assert_mem_eq(words, cases[i].words, sizeof words);
        ck_assert_double_eq(point_decode(&cases[i].point, words), cases[i].value);
    }
}

START_TEST(a_limit_on_a_step_can_be_reached)
{
    struct point point = {.type = POINT_INT16, .scale = 0.1};
    ck_assert(point_spans(&point, 0.3, 0.3));
    ck_assert(!point_spans(&point, 0.31, 0.39));
    ck_assert(!point_spans(&point, 0, 3276.8));
    ck_assert_double_eq_tol(point_nearest(&point, 5, 0, 0.3), 0.3, 1e-15);
}

static double draw_size(struct random *random)
{
    return random_normal(random) * pow(10, 6 * random_uniform(random) - 4);
}

START_TEST(what_is_written_is_within_the_limits_and_a_step_of_the_order)
{
    struct random random = random_stream(1, RANDOM_TEST, 0);
    int spanned_count = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        struct point point = {.type = (enum point_type)(trial % (POINT_FLOAT32 + 1)),
                              .word_order = (enum word_order)(trial % 2),
                              .scale = draw_size(&random)};
        double min = draw_size(&random);
        double max = min + fabs(draw_size(&random));
        if (!point_spans(&point, min, max))
            continue;
        spanned_count++;

        uint16_t words[POINT_MAX_WORDS];
        double order = clamp(min + (max - min) * 2 * random_normal(&random), min, max);
        point_encode(&point, point_nearest(&point, order, min, max), words);
        double written = point_decode(&point, words);
        double step = point.type == POINT_FLOAT32 ? 2e-7 * fabs(order) : fabs(point.scale);
        ck_assert(min <= written && written <= max && fabs(written - order) <= step);
    }
    ck_assert_int_gt(spanned_count, TRIALS / 4);
}

Suite *test_suite(void)
{
    return SUITE_OF("point", codes_known_words, a_limit_on_a_step_can_be_reached,
                    what_is_written_is_within_the_limits_and_a_step_of_the_order);
}
