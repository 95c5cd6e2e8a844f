#include <math.h>
#include <string.h>

#include "cli/render/chart.h"
#include "cli/render/heat_map.h"
#include "cli/render/page.h"
#include "tests/unit/support.h"

static void assert_holds(const struct buffer *text, const char *part)
{
    ck_assert_msg(strstr(text->bytes, part), "no \"%s\"", part);
}

START_TEST(csv_keeps_text_as_text)
{
    const char *const texts[] = {"=1+1", "-5", "a,\"b\"", " @x", NULL};
    const double numbers[] = {-1.5, NAN, 60.00000123, -0.0, INFINITY};
    const struct column columns[] = {{"+name", .texts = texts}, {"mw", numbers}};
    struct buffer csv = {0};
    table_write_csv(&(struct table){columns, 2, COUNT_OF(texts)}, &csv);
    ck_assert_str_eq(csv.bytes,
                     "'+name,mw\n'=1+1,-1.5\n-5,\n\"a,\"\"b\"\"\",60.00000123\n' @x,0\n,\n");
    buffer_release(&csv);
}

START_TEST(short_numbers_keep_their_digits)
{
    ck_assert_str_eq(short_number(0.0300004, 4).text, "0.03000");
    ck_assert_str_eq(short_number(99.99999, 4).text, "100.0");
    ck_assert_str_eq(short_number(138000, 4).text, "138000");
    ck_assert_str_eq(short_number(-12345.6, 4).text, "-12346");
    ck_assert_str_eq(short_number(2.5e-9, 4).text, "2.5e-09");
}

START_TEST(markup_is_escaped_and_valid)
{
    struct buffer text = {0};
    markup_append_text(&text, "<µ>&\"\x01\xff\xc3 é");
    ck_assert_str_eq(text.bytes, "&#60;µ&#62;&#38;&#34;??? é");
    buffer_release(&text);
}

START_TEST(a_chart_shows_labels_as_typed)
{
    const double x[] = {0, 1, 2};
    const struct curve curves[] = {{"it's `a` <b> x_1 ~0 @c", x, x, 3}, {"σ", x, x, 3, 1}};
    const struct chart chart = {{"Time (s)"}, {"50% \\n"}, curves, 2};
    struct buffer svg = {0};
    struct error error;
    ck_assert_msg(chart_draw(&chart, &svg, &error), "%s", error.text);
    assert_holds(&svg, ">it&#39;s `a` &#60;b&#62; x_1 ~0 @c<");
    assert_holds(&svg, ">σ<");
    assert_holds(&svg, ">50% \\n<");
    buffer_release(&svg);
}

START_TEST(ticks_have_the_decimals_that_they_need)
{
    static const struct {
        double y[2];
        const char *tick;
    } cases[] = {
        {{0, 5}, ">3<"}, {{59.97, 60.03}, ">60.00<"}, {{0, 1}, ">0.4<"}, {{0, 5000}, ">2000<"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const struct curve curve = {NULL, (double[]){700, 800}, cases[i].y, 2};
        struct buffer svg = {0};
        struct error error;
        ck_assert(chart_draw(&(struct chart){{"x"}, {"y"}, &curve, 1}, &svg, &error));
        assert_holds(&svg, cases[i].tick);
        buffer_release(&svg);
    }
}

START_TEST(a_long_curve_is_thinned_and_keeps_its_peak)
{
    enum {
        COUNT = 200000
    };
    struct arena arena = {0};
    double *x = ARENA_NEW(&arena, double, COUNT);
    double *y = ARENA_NEW(&arena, double, COUNT);
    for (size_t i = 0; i < COUNT; i++)
        x[i] = (double)i;
    struct chart chart = {
        {"x"}, {"y", &(double){0}, &(double){1}}, &(struct curve){NULL, x, y, COUNT}, 1};
    struct buffer flat = {0};
    struct buffer peaked = {0};
    struct error error;
    ck_assert(chart_draw(&chart, &flat, &error));
    y[COUNT / 3] = 1;
    ck_assert(chart_draw(&chart, &peaked, &error));
    ck_assert_uint_lt(peaked.length, 50000);
    ck_assert(strcmp(flat.bytes, peaked.bytes) != 0);
    buffer_release(&flat);
    buffer_release(&peaked);
    arena_release(&arena);
}

START_TEST(awkward_data_is_still_drawn)
{
    static const double cases[][2] = {{NAN, NAN},         {0, 0},  {60, 60}, {-1e30, 1e30},
                                      {1e-300, INFINITY}, {-2, -1}};
    const double x[] = {0, 1};
    const char *const values[] = {"a", "b"};
    struct buffer svg = {0};
    struct error error;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const struct curve curve = {"y", x, cases[i], 2};
        const struct heat_cell cells[] = {{cases[i][0], "p"}, {cases[i][1], "q", "note"}};
        const struct heat_map map = {"z", "", {"x", values, 2}, {"y", values, 1}, cells};
        const struct chart chart = {{"x"}, {"y", .logarithmic = i % 2}, &curve, 1};
        ck_assert_msg(chart_draw(&chart, &svg, &error), "%zu: %s", i, error.text);
        ck_assert_msg(heat_map_draw(&map, &svg, &error), "%zu: %s", i, error.text);
    }
    buffer_release(&svg);
}

Suite *test_suite(void)
{
    return SUITE_OF("render", csv_keeps_text_as_text, short_numbers_keep_their_digits,
                    markup_is_escaped_and_valid, a_chart_shows_labels_as_typed,
                    ticks_have_the_decimals_that_they_need,
                    a_long_curve_is_thinned_and_keeps_its_peak, awkward_data_is_still_drawn);
}
