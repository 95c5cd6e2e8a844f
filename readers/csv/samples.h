/* Reads the times and values out of a sheet's rows. */
#pragma once

#include "readers/csv/layout.h"

struct sample {
    double time_s;   /* in UTC if the file gives offsets */
    double offset_s; /* of the file's clock, ahead of `time_s` */
    double value;    /* NAN if it is missing */
    size_t row;
    bool is_damaged; /* its row cannot be read, and it has the time of the one before */
};

struct samples {
    struct sample *items; /* in the order of the file; the caller frees them whatever the result */
    size_t count;
    enum date_order date_order;
    bool has_stamps; /* its times are dates or times of day */
    bool has_dates;
    bool has_offsets;
};

/* Replaces what `samples` holds. Fails if `needed_row`, which may be NO_INDEX, is damaged. */
bool samples_read(struct samples *samples, const struct layout *layout,
                  const struct csv_query *query, size_t needed_row, struct error *error);
