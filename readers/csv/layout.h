/* Finds where a sheet's data starts, and which columns hold the time and the values. */
#pragma once

#include "common/base/basics.h"
#include "readers/csv/query.h"
#include "readers/csv/sheet.h"

enum {
    SAMPLE_ROWS = 200 /* the header must lie within the first half of these */
};

/* What a column may add to a row's time. */
enum time_part {
    PART_DATE, /* which may come with a time of day */
    PART_YEAR,
    PART_MONTH,
    PART_DAY,
    PART_DAY_OF_YEAR,
    PART_CLOCK,  /* a time of day with colons */
    PART_NUMBER, /* a time of day if there is a date, else the whole time; see `scale` */
    PART_MINUTE,
    PART_SECOND,
    PART_COUNT
};

/* How a number becomes seconds. */
struct time_scale {
    double unit_s;
    double origin;       /* the number at time 0 */
    double clock_factor; /* 0, unless the number times this has the digits hhmmss */
};

struct time_columns {
    size_t of_part[PART_COUNT]; /* NO_INDEX where there is none */
    size_t lead;                /* the column of the first part that has one */
    bool has_stamps;            /* the times are dates or times of day, not plain numbers */
    bool has_digit_dates;       /* such as 20240621 */
    bool has_dashed_intervals;  /* "06:00-07:00" is no time with a UTC offset */
    struct time_scale scale;
};

struct layout {
    const struct sheet *sheet;
    size_t first_row; /* titles and headers lie above it */
    bool has_header;  /* the row just above it names the columns */
    bool has_step;    /* the query gives the times */
    size_t
        anchor_column; /* holds the first date or time of a row of data, or else its first number */
    size_t value_column;
    struct time_columns times;
};

/* A cell that starts with a digit may be damaged, but it is no label. */
bool cell_is_data(const char *cell);

/* Also drops the rows of `sheet` that the query's filters do not keep. */
bool layout_find(struct layout *layout, struct sheet *sheet, const struct csv_query *query,
                 struct error *error);
