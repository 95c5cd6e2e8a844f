/* Reads the times and values out of a sheet's rows. */
#pragma once

#include "readers/csv/layout.h"

struct sample {
    double time_s;   /* in UTC if the file gives offsets */
    double offset_s; /* of the file's clock, ahead of `time_s` */
    double value;    /* NAN if it is missing */
    size_t row;
};

struct samples {
    struct sample *items; /* in the order of the file; the caller frees them whatever the result */
    size_t count;
    enum date_order date_order;
    bool has_dates;
    bool has_offsets;
};

bool samples_read(struct samples *samples, const struct layout *layout,
                  const struct csv_query *query, struct error *error);
