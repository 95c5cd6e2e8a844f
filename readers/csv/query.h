/* What a user asks of a CSV file. docs/series.md explains each choice. */
#pragma once

#include <math.h>
#include <stddef.h>

#include "readers/csv/stamp.h"

/* A column by name or number, or a moment by date or seconds. */
struct text_or_number {
    const char *text; /* NULL if it is a number, or not given */
    double number;    /* NAN if it is a text, or not given */
};

static inline bool is_given(const struct text_or_number *choice)
{
    return choice->text || !isnan(choice->number);
}

/* Keeps the rows that have this value in this column. */
struct row_filter {
    const char *column;
    struct text_or_number value;
};

struct row_filters {
    struct row_filter *items;
    size_t count;
};

enum time_unit {
    TIME_UNIT_AUTO,
    TIME_UNIT_MS,
    TIME_UNIT_S,
    TIME_UNIT_MIN,
    TIME_UNIT_H,
    TIME_UNIT_D,
    TIME_UNIT_HHMM, /* a time of day, as 1259 or 12.59 */
    TIME_UNIT_HHMMSS,
};

enum decimal_rule {
    DECIMAL_AUTO,
    DECIMAL_POINT,
    DECIMAL_COMMA,
};

/* A number that is not given is NAN. */
struct csv_query {
    struct text_or_number column;
    struct text_or_number time_column;
    struct text_or_number from;
    struct text_or_number to;
    struct row_filters where;
    double step_s; /* rows are this far apart, whatever times the file holds */
    enum time_unit time_unit;
    enum date_order date_order;
    enum decimal_rule decimal;
    double missing; /* the only number that marks a missing value */
    double max_gap_s;
};

static const struct csv_query empty_csv_query = {
    .column.number = NAN,
    .time_column.number = NAN,
    .from.number = NAN,
    .to.number = NAN,
    .step_s = NAN,
    .missing = NAN,
    .max_gap_s = NAN,
};
