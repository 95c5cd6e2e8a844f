/* Numbers as spreadsheets and loggers write them. */
#pragma once

#include <stdbool.h>

/* `decimal_mark` is '.' or ','. The other one, a space or an apostrophe may group thousands. */
bool number_parse(const char *text, char decimal_mark, double *number);

/* With either mark. */
double number_or_nan(const char *text);
bool number_is_plausible(const char *text);

/* Empty, or a word such as NaN or #N/A? */
bool number_is_missing(const char *text);

/* One of the values, such as -9999, that loggers record when a sensor fails? */
bool number_is_sentinel(double number);
