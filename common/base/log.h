/* Messages for people. Those of the log go to standard error, headed by the program's name. */
#pragma once

#include <stdarg.h>
#include <stdio.h>

#include "common/base/basics.h"
#include "common/base/error.h"

PRINTF_LIKE(1) void log_line(const char *format, ...);
void log_line_from(const char *format, va_list arguments);

/* Prints a line that quotes users' text, such as a file's name, with no control codes in it. */
PRINTF_LIKE(2) void print_line(FILE *out, const char *format, ...);

/* Logs the error and returns `status`, for a command to exit with. */
int log_error(const struct error *error, enum exit_status status);
