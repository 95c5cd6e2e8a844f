/* What the numbers in a column of times mean: a count of some unit, or the digits of a clock. */
#pragma once

#include "readers/csv/layout.h"

/* For a column that holds the whole time. `unit` is what the user gave. */
bool time_scale_alone(struct time_scale *scale, const struct layout *layout, size_t column,
                      enum time_unit unit, struct error *error);

/* For a column that holds the time of day. */
bool time_scale_beside_date(struct time_scale *scale, const struct layout *layout, size_t column,
                            enum time_unit unit, struct error *error);

/* Do a column's numbers rise and then fall back, as the hours of several days do? */
bool time_scale_starts_over(const struct layout *layout, size_t column);

/* NAN if the number is no such time. */
double time_scale_seconds(const struct time_scale *scale, double number);
