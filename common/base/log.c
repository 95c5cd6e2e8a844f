#include "common/base/log.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>

#include "common/base/text.h"

void log_line(const char *format, ...)
{
    char line[2 * ERROR_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);

    text_make_printable(line);
    fprintf(stderr, "%s: %s\n", program_invocation_short_name, line);
}

int log_error(const struct error *error, enum exit_status status)
{
    log_line("%s", error->text);
    return (int)status;
}
