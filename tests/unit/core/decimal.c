/* Decimal text, against the C library's. */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "common/base/decimal.h"
#include "common/base/random.h"
#include "tests/unit/support.h"

enum {
    TRIALS = 20000,
    MOST_DIGITS = 17,
    WIDEST_EXPONENT = 26,
    TEXT_SIZE = 32
};

static void compare_with_printf(double number)
{
    struct buffer text = {0};
    for (int digits = 1; digits <= MOST_DIGITS; digits++) {
        char expected[TEXT_SIZE];
        snprintf(expected, sizeof expected, "%.*g", digits, number);
        buffer_clear(&text);
        decimal_append_rounded(&text, number, digits);
        if (strcmp(text.bytes, expected) != 0)
            ck_abort_msg("%a gives %s, not %s", number, text.bytes, expected);
    }
    buffer_release(&text);
}

static void compare_around(double number)
{
    compare_with_printf(nextafter(number, -INFINITY));
    compare_with_printf(number);
    compare_with_printf(nextafter(number, INFINITY));
}

START_TEST(numbers_of_every_size)
{
    struct random random = random_stream(1, RANDOM_TEST, 0);
    for (int trial = 0; trial < TRIALS; trial++)
        compare_with_printf(random_normal(&random) *
                            pow(10, WIDEST_EXPONENT * (2 * random_uniform(&random) - 1)));
}
END_TEST

START_TEST(numbers_at_ties_and_at_powers_of_ten)
{
    static const double awkward[] = {0, 1, -1.5, 2.5, 1.25, 9.5, 1.000000005, 9.999999995, 6};
    for (int exponent = -WIDEST_EXPONENT; exponent <= WIDEST_EXPONENT; exponent++)
        for (size_t i = 0; i < COUNT_OF(awkward); i++)
            compare_around(awkward[i] * pow(10, exponent));
    compare_around(INFINITY);
}
END_TEST

START_TEST(integers)
{
    static const int64_t samples[] = {0, 7, -7, 10, 1200, -1000000, INT64_MAX, INT64_MIN};
    for (size_t i = 0; i < COUNT_OF(samples); i++) {
        char expected[TEXT_SIZE];
        struct buffer text = {0};
        snprintf(expected, sizeof expected, "%" PRId64, samples[i]);
        decimal_append_integer(&text, samples[i]);
        ck_assert_str_eq(text.bytes, expected);
        buffer_release(&text);
    }
}
END_TEST

Suite *test_suite(void)
{
    return SUITE_OF("decimal", numbers_of_every_size, numbers_at_ties_and_at_powers_of_ten,
                    integers);
}
