#include "common/base/decimal.h"

#include <math.h>
#include <stdbool.h>

enum {
    BASE = 10,
    LONGEST_TEXT = 32,
    MOST_QUICK_DIGITS = 12,
    LEAST_PLAIN_EXPONENT = -4, /* below it, %g writes an exponent */
};

/* Scaling a number to MOST_QUICK_DIGITS moves it by less than this, so only ties are in doubt. */
#define SCALING_ERROR 1e-3

/* The powers of ten that a double holds exactly. */
static const double powers[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

/* Appends `digits` / 10^`decimals`, without the zeros that would end its fraction. */
static void append_fixed(struct buffer *out, bool is_negative, uint64_t digits, int decimals)
{
    for (; decimals > 0 && digits % BASE == 0; decimals--)
        digits /= BASE;

    char text[LONGEST_TEXT];
    char *start = text + sizeof text;
    for (int place = 0; digits > 0 || place <= decimals; place++) {
        if (place == decimals && decimals > 0)
            *--start = '.';
        *--start = (char)('0' + digits % BASE);
        digits /= BASE;
    }
    if (is_negative)
        *--start = '-';
    buffer_append(out, start, (size_t)(text + sizeof text - start));
}

void decimal_append_integer(struct buffer *out, int64_t integer)
{
    append_fixed(out, integer < 0, integer < 0 ? -(uint64_t)integer : (uint64_t)integer, 0);
}

/* False, with nothing appended, unless one multiplication gives the digits beyond doubt. */
static bool append_quickly(struct buffer *out, double number, int digits)
{
    if (digits > MOST_QUICK_DIGITS || !isnormal(number))
        return false;
    if (fabs(number) < powers[digits] && number == (double)(int64_t)number) {
        decimal_append_integer(out, (int64_t)number);
        return true;
    }
    int exponent = (int)floor(log10(fabs(number)));
    int decimals = digits - 1 - exponent;
    if (decimals < 0 || decimals >= (int)COUNT_OF(powers))
        return false;
    double scaled = fabs(number) * powers[decimals];
    double rounded = round(scaled);
    if (scaled < powers[digits - 1] || rounded >= powers[digits] ||
        fabs(scaled - rounded) > 0.5 - SCALING_ERROR)
        return false;

    bool is_plain = exponent >= LEAST_PLAIN_EXPONENT;
    append_fixed(out, number < 0, (uint64_t)rounded, is_plain ? decimals : digits - 1);
    if (!is_plain) {
        buffer_append_text(out, exponent > -BASE ? "e-0" : "e-");
        decimal_append_integer(out, -exponent);
    }
    return true;
}

void decimal_append_rounded(struct buffer *out, double number, int digits)
{
    if (!append_quickly(out, number, digits))
        buffer_printf(out, "%.*g", digits, number);
}
