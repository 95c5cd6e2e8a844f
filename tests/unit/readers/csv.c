/* CSV files as people have them. */
#include <stdio.h>
#include <stdlib.h>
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
    "t,mw\n20240229:2359,1.5\n20240301T000000,1200\n20240301 00:01,-3\n",
    "t,mw\n202406011259,1.5\n202406011300,1200\n202406011301,-3\n",
    "t;mw\n1.6.2024 12.59;1,5\n1.6.2024 13.00.00;1200\n2024-06-01 1301;-3\n",
    "t,mw\n2024-06-01 12:59 CEST,1.5\n2024-06-01 13:00 (CET/CEST),1200\n2024-06-01 13:01*,-3\n",
    ("t,mw\n2024-06-01T12:59Z/2024-06-01T13:00Z,1.5\n2024-06-01 13:00Z - 13:01Z,1200\n"
     "2024-06-01 14:01+01:00-2024-06-01 14:02+01:00,-3\n"),
    ("date,slot,mw\n2024-06-01,06:59-07:00,1.5\n2024-06-01,07:00-07:01,1200\n"
     "2024-06-01,07:01-07:02,-3\n"),
    "HHMM,mw\n2359,1.5\n0,1200\n1,-3\n",
    "time (hh.mm);mw\n12,59;1,5\n13;1200\n13,01;-3\n",
    "hhmmss,mw\n125930,1.5\n130030,1200\n130130,-3\n",
    "date,time,mw\n20240601,2359,1.5\n20240602,0,1200\n20240602,1,-3\n",
    "date,time,mw\n1.6.2024,12.59,1.5\n1.6.2024,13.00,1200\n1.6.2024,13.01,-3\n",
    "date,hour,minute,mw\n2024-06-01,23,59,1.5\n2024-06-02,0,0,1200\n2024-06-02,0,1,-3\n",
    "#YY MM DD hh mm mw\n23 12 31 23 59 1.5\n24 01 01 00 00 1200\n24 01 01 00 01 -3\n",
    ",Year,DOY,MST,mw\n0,2024,366,2359,1.5\n0,2025,1,0,1200\n0,2025,1,1,-3\n",
    "Month,Day,Time,mw\n2,28,23:59,1.5\n3,1,00:00,1200\n3,1,00:01,-3\n",
    "Month,Day,Hour,Minute,mw\n12,31,23,59,1.5\n1,1,0,0,1200\n1,1,0,1,-3\nTotals,,,,9\n",
    "t,mw\n1996-02-28 23:59,1.5\n1996-02-28 24:00,1200\n1990-03-01 00:01,-3\n",
    "t,mw\n1988-01-31 23:59,1.5\n1996-02-01 00:00,1200\n1996-02-01 00:01,-3\n",
    ("t,mw\n2024-03-31 01:59,1.5\n2024-03-31 02:00,\n2024-03-31 02:59,\n2024-03-31 03:00,1200\n"
     "2024-03-31 03:01,-3\n"),
    "t,mw\n2024-11-03 01:59,1.5\n2024-11-03 01:00,1200\n2024-11-03 01:01,-3\n",
    "t,mw\n0,1.5\n60,\n60,1200\n,\n120,-3\n",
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
        {"time;mw\n45444,5;1\n45444,5007;2\n", "may be seconds or a spreadsheet's days"},
        {"time,mw\n1258,1\n1259,2\n1300,3\n", "line 2: \"1258\" in column 1 may be a time on a"},
        {"time,mw\n12.30,1\n12.31,2\n", "set \"time_unit\" to \"hhmm\", or to a unit"},
        {"hours,mw\n12.30,1\n12.45,2\n13.00,3\n", "may be a time on a clock or a count"},
        {"t,mw\n0,1\n15,1\n30,1\n45,1\n100,1\n", "may be a time on a clock or a count"},
        {"date,time,mw\n2024-06-01,1,5\n2024-06-01,2,6\n", "may be a time on a clock or a"},
        {"date,hour,mw\n2024-06-01,1,5\n2024-06-01,45,6\n", "may be a time on a clock or a"},
        {"year,month,day,mw\n2021,NaN,1,1\n2021,2,2,1\n", "line 2: \"NaN\" in column 2 is no"},
        {"HHMM,mw\n1259,1\n1260,2\n", "line 3: \"1260\" in column 1 is no part of a"},
        {"t,mw\n12.05.10,1\n12.05.20,2\n", "line 2: cannot read the time"},
        {"year,month,day,period,mw\n2020,1,1,1,5\n2020,1,1,2,6\n", "how long the periods"},
        {"year,month,day,mw\n2021,2,28,1\n2021,2,29,1\n", "line 3: there is no such day"},
        {"t,zone,mw\n0,A,1\n0,B,2\n5,A,3\n5,B,4\n", "\"where\": {\"zone\": \"A\"}"},
        {"0,A,1\n5,A,3\n0,B,2\n5,B,4\n", "line 3: the time repeats that of line 1"},
        {"t,mw\n2024-06-02 02:00,1\n2024-06-02 02:00,1\n2024-06-02 03:00,1\n", "times repeat"},
        {"time (mm:ss),mw\n00:10,1\n00:20,2\n", "line 2: cannot read the time \"00:10\""},
        {"id,when,mw\n1,Sat 12:00,1\n2,Sat 12:01,2\n", "line 2: cannot read the time"},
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

START_TEST(numbers_that_only_resemble_a_clock_stay_counts)
{
    static const char *const cases[][2] = {
        {"t,mw\n0,1\n30,2\n100,3\n", "0:1 30:2 100:3"},
        {"t,mw\n100,1\n200,2\n", "0:1 100:2"},
        {"t,mw\n1200,1\n1250,2\n1300,3\n", "0:1 50:2 100:3"},
        {"time_s,mw\n1259,1\n1300,2\n", "0:1 41:2"},
        {"hours,mw\n12.00,1\n12.25,2\n", "0:1 900:2"},
        {"date,hours\n2024-06-01,5\n2024-06-02,6\n", "0:5 86400:6"},
        {"t,mw\n2019-01-01,1\n2020-04-01,2\n", "0:1 39398400:2"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        ck_assert_str_eq(outcome_of(cases[i][0], &empty_csv_query), cases[i][1]);
}

START_TEST(date_is_joined_with_the_number_of_an_hour_or_a_period)
{
    static const char *const hourly[] = {
        "Date,Hour Ending,mw\n6/13/2024,23,1\n6/13/2024,24,2\n6/14/2024,1,3\n",
        "Date,Time,mw\n2024-06-13,22,1\n2024-06-13,23,2\n2024-06-14,0,3\n",
        "Date,Hour,mw\n2024-06-13,2300,1\n2024-06-13,2400,2\n2024-06-14,100,3\n",
        "Year,Month,Day,Period,mw\n2020,1,1,23,1\n2020,1,1,24,2\n2020,1,2,1,3\n",
        "Date,Hour,mw\n2024-06-13,1,1\n2024-06-13,2,2\n2024-06-13,3,3\nTotal,106,6\n",
        "Date (DD/MM/YY),Hour,mw\n,h,MW\n01/02/24,23,1\n02/02/24,0,2\n02/02/24,1,3\n",
        "t,mw\n2024-06-13T23,1\n2024-06-14T00,2\n2024-06-14T01,3\n",
        "t,mw\n11/03/2024 01:00,1\n11/03/2024 02:00,2\n11/03/2024 02:00 DST,3\n",
    };
    for (size_t i = 0; i < COUNT_OF(hourly); i++)
        ck_assert_str_eq(outcome_of(hourly[i], &empty_csv_query), "0:1 3600:2 7200:3");

    struct csv_query query = empty_csv_query;
    query.column.number = 3;
    assert_refused("Datum,Stunde,mw\n1.6.2024,1,1\n1.6.2024,2,2\n", &query, "\"time_unit\"");
    query.time_unit = TIME_UNIT_H;
    ck_assert_str_eq(outcome_of("Datum,Stunde,mw\n1.6.2024,1,1\n1.6.2024,2,2\n", &query),
                     "0:1 3600:2");
    ck_assert_str_eq(outcome_of("month,day,mw,time\n1,1,1,23\n1,2,2,24\n", &query), "0:1 3600:2");
    query.time_unit = TIME_UNIT_HHMM;
    query.time_column.number = 1;
    query.from.text = "13:00";
    ck_assert_str_eq(outcome_of("12.30,x,1\n13.00,x,2\n13.30,x,3\n", &query), "0:2 1800:3");
}

START_TEST(hour_is_closed_only_where_the_clocks_skip_it)
{
    ck_assert_str_eq(outcome_of("t,mw\n2024-03-10 01:00,1\n2024-03-10 02:00,\n2024-03-10 03:00,3\n",
                                &empty_csv_query),
                     "0:1 3600:3");
    static const char *const gaps[] = {
        "t,mw\n2024-03-17 01:00,1\n2024-03-17 02:00,\n2024-03-17 03:00,3\n",
        "t,mw\n2024-03-10 11:00,1\n2024-03-10 12:00,\n2024-03-10 13:00,3\n",
        "t,mw\n2024-03-10 01:00Z,1\n2024-03-10 02:00Z,\n2024-03-10 03:00Z,3\n",
        "t (UTC),mw\n2024-03-10 01:00,1\n2024-03-10 02:00,\n2024-03-10 03:00,3\n",
    };
    for (size_t i = 0; i < COUNT_OF(gaps); i++)
        ck_assert_str_eq(outcome_of(gaps[i], &empty_csv_query), "0:1 7200:3");
}

/* A year of hours on the C library's clock for a zone, so each value is its own true time. */
START_TEST(year_on_a_local_clock_runs_on_evenly)
{
    static const char *const zones[] = {"CET-1CEST,M3.5.0,M10.5.0/3", "GMT0BST,M3.5.0/1,M10.5.0",
                                        "EST5EDT,M3.2.0,M11.1.0", "AEST-10AEDT,M10.1.0,M4.1.0/3"};
    for (size_t i = 0; i < COUNT_OF(zones); i++) {
        setenv("TZ", zones[i], true);
        tzset();
        struct buffer text = {0};
        for (time_t elapsed_s = 0; elapsed_s < 365 * 86400L; elapsed_s += 3600) {
            char stamp[32];
            strftime(stamp, sizeof stamp, "%F %R", localtime(&(time_t){1704067200 + elapsed_s}));
            buffer_printf(&text, "%s,%ld\n", stamp, (long)elapsed_s);
        }
        struct arena arena = {0};
        struct series series = {0};
        struct error error;
        ck_assert_msg(
            csv_extract(text.bytes, text.length, &empty_csv_query, &arena, &series, &error), "%s",
            error.text);
        size_t right = 0;
        for (size_t point = 0; point < series.count; point++)
            right += series.points[point].time_s == series.points[point].value;
        ck_assert_uint_eq(right, 8760);
        arena_release(&arena);
        buffer_release(&text);
    }
}

START_TEST(damaged_row_matters_only_near_the_window)
{
    static const char text[] = "t,mw\n0,1\n10,2\n20,3\n3O,4\n40,5\n50,6\n60,oops\n";
    struct csv_query query = empty_csv_query;
    query.to.number = 20;
    ck_assert_str_eq(outcome_of(text, &query), "0:1 10:2 20:3");
    query.to.number = 21;
    assert_refused(text, &query, "line 5: \"3O\" is not a number");
    query.from.number = 40;
    query.to.number = 50;
    ck_assert_str_eq(outcome_of(text, &query), "0:5 10:6");
    query.to.number = NAN;
    assert_refused(text, &query, "line 8: \"oops\" is not a number");
}

START_TEST(step_does_not_mix_series_but_may_divide_a_coarse_time)
{
    struct csv_query query = empty_csv_query;
    query.step_s = 30;
    query.column.text = "mw";
    assert_refused("t,id,mw\n1:00:00,7,1\n1:00:00,8,2\n1:00:30,7,3\n1:00:30,8,4\n", &query,
                   "\"where\": {\"id\": \"7\"}");
    assert_refused("t,id,mw\n1:00,A,1\n1:00,B,2\n1:01,A,3\n1:01,B,4\n", &query, "\"where\"");
    ck_assert_str_eq(outcome_of("t,half,mw\n1:00,1,1\n1:00,2,2\n1:01,1,3\n1:01,2,4\n", &query),
                     "0:1 30:2 60:3 90:4");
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
                    numbers_that_only_resemble_a_clock_stay_counts,
                    date_is_joined_with_the_number_of_an_hour_or_a_period,
                    hour_is_closed_only_where_the_clocks_skip_it,
                    year_on_a_local_clock_runs_on_evenly, damaged_row_matters_only_near_the_window,
                    step_does_not_mix_series_but_may_divide_a_coarse_time, limits_are_enforced,
                    dates_agree_with_the_c_library, numbers_read_back_exactly_with_either_mark);
}
