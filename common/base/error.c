#include "common/base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "common/base/text.h"

/* Messages quote users' input, which must not reach a terminal as control codes. */
static void store(struct error *error, const char *head, const char *separator, const char *tail)
{
    char joined[3 * ERROR_SIZE];
    snprintf(joined, sizeof joined, "%s%s%s", head, separator, tail);
    size_t length = strnlen(joined, ERROR_SIZE - 1);
    memcpy(error->text, joined, length);
    error->text[length] = '\0';
    text_make_printable(error->text);
}

void error_set(struct error *error, const char *format, ...)
{
    char cause[ERROR_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);

    store(error, cause, "", "");
    error->starts_with_key = false;
}

void error_add_key(struct error *error, const char *format, ...)
{
    char key[ERROR_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(key, sizeof key, format, arguments);
    va_end(arguments);

    const char *separator = ": ";
    if (error->starts_with_key)
        separator = error->text[0] == '[' ? "" : ".";
    store(error, key, separator, error->text);
    error->starts_with_key = true;
}

void error_add_source(struct error *error, const char *format, ...)
{
    char source[ERROR_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(source, sizeof source, format, arguments);
    va_end(arguments);

    store(error, source, ": ", error->text);
    error->starts_with_key = false;
}
