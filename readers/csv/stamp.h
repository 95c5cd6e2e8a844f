/* Dates and times of day, as people write them. */
#pragma once

#include <stdbool.h>

#define SECONDS_PER_DAY 86400.0

enum {
    SECONDS_PER_MINUTE = 60,
    SECONDS_PER_HOUR = 3600,
};

enum date_order {
    DATE_ORDER_UNKNOWN,
    DATE_ORDER_DAY_FIRST,
    DATE_ORDER_MONTH_FIRST,
};

struct stamp {
    bool has_date;
    bool has_clock;
    bool has_offset;
    enum date_order order; /* of `first` and `second`, where the spelling settles it */
    int year;
    int first; /* the day and the month */
    int second;
    double clock_s;
    double offset_s; /* ahead of UTC */
};

/*
 * A date, a time of day, or both: "2024-03-01T12:00:05+01:00", "3/1/24 1:00 PM", "01-Mar-2024",
 * "20240301:1200". Of an interval, such as "12:00 - 12:15", it takes the start.
 */
bool stamp_parse(const char *text, struct stamp *stamp);

/* "20240301" or "202403011200", which would also pass for a number. */
bool stamp_parse_digits(const char *text, struct stamp *stamp);

/* Gives a year of two digits its century. */
int stamp_full_year(int year);

/*
 * Seconds on the local clock since 1970, or since midnight if there is no date. `order` applies if
 * the stamp has none of its own. False if there is no such day.
 */
bool stamp_local_s(const struct stamp *stamp, enum date_order order, double *seconds);
