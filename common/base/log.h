/* Messages for people, on standard error, each headed by the program's name. */
#pragma once

#include <stdarg.h>

#include "common/base/basics.h"
#include "common/base/error.h"

PRINTF_LIKE(1) void log_line(const char *format, ...);
void log_line_from(const char *format, va_list arguments);

/* Logs the error and returns `status`, for a command to exit with. */
int log_error(const struct error *error, enum exit_status status);
