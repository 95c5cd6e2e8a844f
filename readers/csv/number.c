#include "readers/csv/number.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "common/base/basics.h"

enum {
    LONGEST_NUMBER = 63,
    GROUP_DIGITS = 3
};

#define DIGITS "0123456789"
#define UNICODE_MINUS "\xe2\x88\x92"

/* The length of the mark that `text` starts with, or 0. */
static size_t group_mark_length(const char *text, char decimal_mark)
{
    if (*text == ' ' || *text == '\'' || *text == (decimal_mark == '.' ? ',' : '.'))
        return 1;

    /* The no-break space, its narrow form, and the typographer's apostrophe. */
    static const char *const marks[] = {"\xc2\xa0", "\xe2\x80\xaf", "\xe2\x80\x99"};
    for (size_t i = 0; i < COUNT_OF(marks); i++)
        if (strncmp(text, marks[i], strlen(marks[i])) == 0)
            return strlen(marks[i]);
    return 0;
}

/* Appends the digits of the whole part to `plain`, and returns what follows them. */
static const char *copy_whole_part(const char *text, char decimal_mark, char **plain)
{
    size_t digits = strspn(text, DIGITS);
    bool may_be_grouped = digits > 0 && digits <= GROUP_DIGITS && *text != '0';
    for (;;) {
        *plain = mempcpy(*plain, text, digits);
        text += digits;
        size_t mark = may_be_grouped ? group_mark_length(text, decimal_mark) : 0;
        digits = strspn(text + mark, DIGITS);
        if (mark == 0 || digits != GROUP_DIGITS)
            return text;
        text += mark;
    }
}

bool number_parse(const char *text, char decimal_mark, double *number)
{
    char plain[LONGEST_NUMBER + 1];
    char *end = plain;
    if (strnlen(text, sizeof plain) > LONGEST_NUMBER)
        return false;

    bool has_unicode_minus = strncmp(text, UNICODE_MINUS, strlen(UNICODE_MINUS)) == 0;
    if (has_unicode_minus || *text == '-' || *text == '+') {
        *end++ = *text == '+' ? '+' : '-';
        text += has_unicode_minus ? strlen(UNICODE_MINUS) : 1;
    }
    text = copy_whole_part(text, decimal_mark, &end);
    if (*text == decimal_mark) {
        *end++ = '.';
        text++;
    }
    if (text[strspn(text, DIGITS "eE+-")] != '\0')
        return false;
    memcpy(end, text, strlen(text) + 1);
    *number = strtod(plain, &end);
    return end != plain && *end == '\0' && isfinite(*number);
}

double number_or_nan(const char *text)
{
    double number = 0;
    return number_parse(text, '.', &number) || number_parse(text, ',', &number) ? number : NAN;
}

bool number_is_plausible(const char *text)
{
    return !isnan(number_or_nan(text));
}

bool number_is_missing(const char *text)
{
    static const char *const markers[] = {
        "",     "-",       "--",  "---",  "?",   ".",    "\\N",  "\xe2\x80\x93", "\xe2\x80\x94",
        "NaN",  "-NaN",    "NA",  "<NA>", "N/A", "n.a.", "#N/A", "#NV",          "null",
        "None", "missing", "n/e",
    };
    for (size_t i = 0; i < COUNT_OF(markers); i++)
        if (strcasecmp(text, markers[i]) == 0)
            return true;
    return false;
}

bool number_is_sentinel(double number)
{
    static const double sentinels[] = {-999, -999.9, -6999, -7999, -9900, -9999, -9999.9, -99999};
    for (size_t i = 0; i < COUNT_OF(sentinels); i++)
        if (number == sentinels[i])
            return true;
    return false;
}
