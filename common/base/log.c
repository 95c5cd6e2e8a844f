#include "common/base/log.h"

#include <errno.h>
#include <stdio.h>
#include <unistd.h>

#include "common/base/memory.h"
#include "common/base/text.h"

void log_line_from(const char *format, va_list arguments)
{
    char line[2 * ERROR_SIZE];
    vsnprintf(line, sizeof line, format, arguments);
    text_make_printable(line);

    /* On a terminal, a status line may be in the way. */
    const char *clear = isatty(STDERR_FILENO) ? "\033[K" : "";
    fprintf(stderr, "%s%s: %s\n", clear, program_invocation_short_name, line);
}

void log_line(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    log_line_from(format, arguments);
    va_end(arguments);
}

void print_line(FILE *out, const char *format, ...)
{
    struct arena arena = {0};
    va_list arguments;
    va_start(arguments, format);
    char *line = arena_vprintf(&arena, format, arguments);
    va_end(arguments);

    text_make_printable(line);
    fprintf(out, "%s\n", line);
    arena_release(&arena);
}

int log_error(const struct error *error, enum exit_status status)
{
    log_line("%s", error->text);
    return (int)status;
}
