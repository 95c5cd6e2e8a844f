/* The sources of a series, and what is done to their values. */
#include <string.h>

#include "readers/series_schema.h"
#include "tests/unit/support.h"

static struct arena arena;
static struct error error;

/* As for a live command, no file may be read. The series is empty on failure. */
static struct series series_of(const char *text)
{
    struct series series = {0};
    cJSON *json = json_of(text);
    arena_release(&arena);
    series_codec.read(json, &series, &(struct reading){.arena = &arena, .seed = 1}, &error);
    cJSON_Delete(json);
    return series;
}

START_TEST(values_are_scaled_then_made_relative_then_offset)
{
    struct series series = series_of(
        "{'points': [[0, 2], [10, -8]], 'peak_mw': 4, 'relative': true, 'offset_mw': 100}");
    ck_assert_double_eq(series_at(&series, 0), 100);
    ck_assert_double_eq(series_at(&series, 5), 97.5);
    ck_assert_double_eq(series_at(&series, 99), 95);
}

START_TEST(mistakes_are_named)
{
    static const char *const cases[][2] = {
        {"{}", "exactly one of"},
        {"{'points': [[0, 1]], 'clouds': {'peak_mw': 1}}", "exactly one of"},
        {"{'csv': 'pv.csv'}", "csv: no file can be read here"},
        {"{'points': [[0, 1]], 'column': 2}", "column: goes only with"},
        {"{'points': [[0, 1]], 'scale': 2, 'peak_mw': 2}", "not both"},
        {"{'points': [[0, 0]], 'peak_mw': 2}", "no peak"},
        {"{'points': [[0, 1e9]], 'scale': 2}", "passes the limit"},
        {"{'clouds': {'peak_mw': 1, 'step_s': 0.001}}", "clouds.step_s: gives more than the limit"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        ck_assert_uint_eq(series_of(cases[i][0]).count, 0);
        ck_assert_msg(strstr(error.text, cases[i][1]), "%s", error.text);
    }
}

/* A cloud takes three quarters of `depth` on average, and the lags have a gain of 1. */
START_TEST(clouds_have_their_mean_and_bounds)
{
    struct series series = series_of(
        "{'clouds': {'peak_mw': 10, 'duration_s': 1e5, 'cover': 0.3, 'depth': 0.8, 'cloud_s': 5}}");
    double sum_mw = 0;
    bool is_bounded = true;
    for (size_t i = 0; i < series.count; i++) {
        sum_mw += series.points[i].value;
        is_bounded &= series.points[i].value >= 2 && series.points[i].value <= 10;
    }
    ck_assert(is_bounded);
    ck_assert_double_eq(series.points[0].value, 10);
    ck_assert_double_eq(series.points[series.count - 1].time_s, 1e5);
    ck_assert_double_eq_tol(sum_mw / (double)series.count, 10 * (1 - 0.3 * 0.8 * 0.75), 0.1);
}

START_TEST(streams_see_different_skies)
{
    struct series series = series_of("{'clouds': {'peak_mw': 5}}");
    double first_mw = series_at(&series, 300);
    series = series_of("{'clouds': {'peak_mw': 5, 'stream': 1}}");
    ck_assert_double_ne(series_at(&series, 300), first_mw);
}

Suite *test_suite(void)
{
    return SUITE_OF("series", values_are_scaled_then_made_relative_then_offset, mistakes_are_named,
                    clouds_have_their_mean_and_bounds, streams_see_different_skies);
}
