/* CSV files as people have them. */
#include <stdio.h>
#include <string.h>
#include <time.h>

#include "common/base/random.h"
#include "readers/csv/extract.h"
#include "readers/csv/number.h"
#include "tests/unit/support.h"

/* The points as "time:value ...", or the error. */
static const char *outcome_of(const char *text, const struct csv_query *query)
{
    static struct error outcome;
    struct arena arena = {0};
    struct series series = {0};
    if (csv_extract(text, strlen(text), query, &arena, &series, &outcome)) {
        struct buffer points = {0};
        for (size_t i = 0; i < series.count; i++)
            buffer_printf(&points, "%s%.10g:%.10g", i > 0 ? " " : "", series.points[i].time_s,
                          series.points[i].value);
        error_set(&outcome, "%s", points.bytes);
        buffer_release(&points);
    }
    arena_release(&arena);
    return outcome.text;
}

static void assert_refused(const char *text, const struct csv_query *query, const char *cause)
{
    const char *outcome = outcome_of(text, query);
    ck_assert_msg(strstr(outcome, cause), "expected <%s>, got <%s>", cause, outcome);
}

static const char *const spellings[] = {
    "time_s,mw\n0,1.5\n60,1200\n120,-3\n",
    "0,1.5\r60,1200\r120,-3",
    "7 kW, \"east\" roof\n\nt,mw\r\n,\r\n0,1.5\r\n\r\n60,\"1,200\"\r\n120,-3\r\nTotal,1198.5",
    "sep=;\nZeit;Leistung\n;W/m\xb2\n0;1,5\n60;1.200\n120;-3\n",
    "mw\ttime (min)\n1.5\t0\n1.2e3\t1\n\u22123\t2\n",
    "# time_ms mw\n0   1.5\n# 30000 9\n60000 1200\n120000 -3\n",
    ",time,mw\n0,0,1.5\n1,60,1200\n2,120,-3\n",
    "t|mw\n120|-3\n60|1 200\n0|1.5\n",
    "t,mw\n0,1.5\n10,NaN\n20,\n30,-9999\n40,#N/A\n50\n60,1200\nt,mw\n120,-3\n",
    "t,site,mw\n2024-02-29T23:59:00Z,a,1.5\n2024-03-01T00:00Z,a,1200\n2024-03-01 01:01+01,a,-3",
    "when,mw\n2024-10-27 02:59+02:00,1.5\n2024-10-27 02:00+01:00,1200\n2024-10-27 02:01+01:00,-3",
    "date;time;mw\n31.12.2023;23:59;1,5\n01.01.2024;00:00;1200\n01.01.2024;00:01;-3\n",
    "time,date (DD/MM/YY),mw\n23:59,01/02/24,1.5\n24:00,01/02/24,1200\n0:01,02/02/24,-3\n",
    "when,mw\n1/12/2024 11:59 PM,1.5\n1/13/2024 12:00 AM,1200\n1/13/2024 12:01 AM,-3\n",
    "when,mw\n01-Mar-2024 11:59:00,1.5\n\"March 1, 2024 12:00 PM\",1200\n1 mar 24 12:01,-3\n",
    "t,\"power\n(MW)\",note\n0,1.5,\"two\nlines\"\n60,1200\n120,-3\n",
    "timestamp,mw\n1717243200,1.5\n1717243260,1200\n1717243320,-3\n",
    "time_ms,mw\n1717243200000,1.5\n1717243260000,1200\n1717243320000,-3\n",
    "time_s,when,mw\n0,1:00 CET,1.5\n60,1:01 CET,1200\n120,1:02 CET,-3\n",
    "time (hh:mm:ss),mw\n0:00,1.5\n0:01,1200\n0:02,-3\n",
    "time,mw\n43200,1.5\n43260,1200\n43320,-3\n",
    "clock,mw\n23:59:00,1.5\n00:00:00,1200\n00:01:00,-3\n",
};

START_TEST(every_spelling_gives_the_same_series)
{
    for (size_t i = 0; i < COUNT_OF(spellings); i++) {
        const char *outcome = outcome_of(spellings[i], &empty_csv_query);
        ck_assert_msg(strcmp(outcome, "0:1.5 60:1200 120:-3") == 0, "spelling %zu: %s", i, outcome);
    }
}

START_TEST(refusals_name_the_cause)
{
    static const char *const cases[][2] = {
        {"t,a,b\n0,1,2\n",
         "say which \"column\" holds the values; the columns are 1 \"t\", 2 \"a\""},
        {"t;mw\n0;1,234\n1;2,345\n", "line 2: \"1,234\" may have decimals or thousands"},
        {"t;mw\n0;1,5\n1;2.5\n", "line 3: \"2.5\" does not fit the decimal comma"},
        {"t,mw\n0,1\n1,2,5\n", "line 3: 3 cells, but the header has 2"},
        {"day,mw\n01/02/2024,1\n01/03/2024,2\n", "line 2: \"01/02/2024\" may have the day or the"},
        {"day,mw\n2023-02-28,1\n2023-02-29,2\n", "line 3: there is no such day"},
        {"date,mw\n45000.5,1\n45000.6,2\n", "give \"time_unit\""},
        {"timestamp,mw\n1717243200000,1\n1717243201000,2\n", "too large for seconds"},
        {"timestamp,mw\n202406011259,1\n202406011300,2\n", "too large for seconds"},
        {"time;mw\n45444,5;1\n45444,5007;2\n", "may be seconds or a spreadsheet's days"},
        {"HHMM,mw\n1259,1\n1300,2\n", "times of day without colons"},
        {"time (mm:ss),mw\n00:10,1\n00:20,2\n", "line 2: cannot read the time \"00:10\""},
        {"id,when,mw\n1,2024-06-01 12:00 CET,1\n2,2024-06-01 12:01 CET,2\n",
         "line 2: cannot read the time"},
        {"t,mw\n0,1\n5,2\n5,3\n", "line 4: the time is not after that of line 3"},
        {"t,mw\n12:00Z,1\n12:01,2\n", "line 3: \"12:01\" differs from the first row"},
        {"t,mw\n0,1\nsoon,2\n2,3\n", "line 3: \"soon\" is not a number"},
        {"t,mw,note\r\n0,1,\"open\r\n1,2,x\r\n2,?!,x", "line 4: \"?!\" is not a number"},
        {"t,mw\n0,NaN\n", "every value in the window is missing"},
        {"mw\n1\n2\n", "give \"step_s\""},
        {"", "found no rows"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_refused(cases[i][0], &empty_csv_query, cases[i][1]);
}

START_TEST(options_settle_what_is_ambiguous)
{
    struct csv_query query = empty_csv_query;
    query.decimal = DECIMAL_COMMA;
    query.date_order = DATE_ORDER_MONTH_FIRST;
    query.time_unit = TIME_UNIT_D;
    query.missing = 0;
    ck_assert_str_eq(outcome_of("t;mw\n01/02/24;1.234\n01/03/24;1,234\n", &query),
                     "0:1234 86400:1.234");
    ck_assert_str_eq(outcome_of("date;mw\n7;-999\n7,25;0\n7,5;2\n", &query), "0:-999 43200:2");

    query = empty_csv_query;
    query.step_s = 2;
    ck_assert_str_eq(outcome_of("mw\nNaN\n5\n6\n", &query), "2:5 4:6");
    query.column.text = "b";
    ck_assert_str_eq(outcome_of("A,B\nkW,kW\n1,2\n3,4\n", &query), "0:2 2:4");
    assert_refused("b,b\n1,2\n", &query, "several columns");
    assert_refused("a,c\n1,2\n", &query, "there is no column \"b\"");
}

START_TEST(lone_column_keeps_its_decimal_commas)
{
    struct csv_query query = empty_csv_query;
    query.step_s = 1;
    ck_assert_str_eq(outcome_of("Leistung\r\n1,5\r\n2\r\nNaN\r\n-3,25\r\n", &query),
                     "0:1.5 1:2 3:-3.25");
    ck_assert_str_eq(outcome_of("mw\n\n1\n\n2\n\n3\n\n\n", &query), "0:1 1:2 2:3");
    assert_refused("mw\n1\n\n3\n4\n", &query, "line 3: a blank line may or may not be");
    assert_refused("mw\n1,234\n2,345\n", &query, "may have decimals or thousands");
    query.column.number = 1;
    ck_assert_str_eq(outcome_of("mw\n1,5\n2,5\n", &query), "0:1.5 1:2.5");
    ck_assert_str_eq(outcome_of("a,b\n1,5\n2,5\n", &query), "0:1 1:2");
    ck_assert_str_eq(outcome_of("Title\na,b\n1,5\n2,5\n", &query), "0:1 1:2");
    query.decimal = DECIMAL_POINT;
    ck_assert_str_eq(outcome_of("Title\n1,5\n2,5\n", &query), "0:1 1:2");
}

START_TEST(total_is_no_value_when_a_step_gives_the_times)
{
    struct csv_query query = empty_csv_query;
    query.step_s = 1;
    query.column.text = "mw";
    ck_assert_str_eq(outcome_of("year,mw\n2024,1\n2024,2\nTotal,3\n", &query), "0:1 1:2");
    ck_assert_str_eq(outcome_of("other,mw\n7,1\nNaN,2\n,3\n", &query), "0:1 1:2 2:3");
    ck_assert_str_eq(outcome_of("site,mw\neast,1\neast,2\n", &query), "0:1 1:2");
}

START_TEST(window_is_cut_at_its_edges)
{
    static const char text[] = "t,mw\n2024-06-01 23:58-07:00,0\n2024-06-01 23:59-07:00,60\n"
                               "2024-06-02 00:00-07:00,\n2024-06-02 00:01-07:00,180\n";
    struct csv_query query = empty_csv_query;
    query.from.text = "23:58:30";
    query.to.text = "00:00:30";
    ck_assert_str_eq(outcome_of(text, &query), "0:30 30:60 120:150");
    query.from.text = "2024-06-02T06:59Z";
    ck_assert_str_eq(outcome_of(text, &query), "0:60 90:150");
    query.from = (struct text_or_number){NULL, 70};
    query.to = (struct text_or_number){NULL, 80};
    ck_assert_str_eq(outcome_of(text, &query), "0:70 10:80");

    query.max_gap_s = 60;
    assert_refused(text, &query, "line 5: 120 s after the last value, on line 3");
    query.from.number = 200;
    assert_refused(text, &query, "which runs from 2024-06-01 23:58-07:00 to 2024-06-02 00:01");
}

START_TEST(limits_are_enforced)
{
    struct buffer text = {0};
    for (int i = 0; i <= 1000; i++)
        buffer_append_text(&text, "1,");
    assert_refused(text.bytes, &empty_csv_query, "limit of 1000 columns");
    buffer_clear(&text);
    buffer_printf(&text, "0,1\n1,\"%9000s", "");
    assert_refused(text.bytes, &empty_csv_query, "limit of 4096 bytes");
    buffer_release(&text);
}

START_TEST(dates_agree_with_the_c_library)
{
    static const char *const formats[] = {"%Y-%m-%dT%H:%M:%S", "%d.%m.%Y %H:%M:%S",
                                          "%m/%d/%Y %I:%M:%S %p", "%d-%b-%Y %H:%M:%S"};
    struct random random = random_stream(1, RANDOM_TEST, 0);
    for (size_t i = 0; i < 2000; i++) {
        time_t moment = (time_t)(8e9 * random_uniform(&random) - 3e9);
        char text[64];
        strftime(text, sizeof text, formats[i % COUNT_OF(formats)], gmtime(&moment));
        struct stamp stamp;
        double seconds = NAN;
        bool is_read =
            stamp_parse(text, &stamp) && stamp_local_s(&stamp, DATE_ORDER_MONTH_FIRST, &seconds);
        ck_assert_msg(is_read && seconds == (double)moment, "%s", text);
    }
}

START_TEST(numbers_read_back_exactly_with_either_mark)
{
    struct random random = random_stream(1, RANDOM_TEST, 1);
    for (int i = 0; i < 2000; i++) {
        double number = random_normal(&random) * pow(10, i % 40 - 20);
        char mark = i % 3 == 0 ? ',' : '.';
        char text[64];
        snprintf(text, sizeof text, "%#.17g", number);
        *strchr(text, '.') = mark;
        double read = NAN;
        ck_assert_msg(number_parse(text, mark, &read) && read == number, "%s", text);
    }
    static const char *const others[] = {"1,23",  "0,123", "1.2.3", "0x10", "1e",
                                         "1e999", "inf",   "-",     "1 2"};
    for (size_t i = 0; i < COUNT_OF(others); i++)
        ck_assert_msg(!number_parse(others[i], '.', &(double){0}), "%s", others[i]);
}

Suite *test_suite(void)
{
    return SUITE_OF("csv", every_spelling_gives_the_same_series, refusals_name_the_cause,
                    options_settle_what_is_ambiguous, lone_column_keeps_its_decimal_commas,
                    total_is_no_value_when_a_step_gives_the_times, window_is_cut_at_its_edges,
                    limits_are_enforced, dates_agree_with_the_c_library,
                    numbers_read_back_exactly_with_either_mark);
}
