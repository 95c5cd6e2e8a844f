/* Constants and one-line helpers that every layer uses. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define PRINTF_LIKE(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

/* A table row inside a macro, where the formatter would take bare braces for a block. */
#define ROW(...)    \
    {               \
        __VA_ARGS__ \
    }

/* What a look-up returns when there is no such element. */
#define NO_INDEX SIZE_MAX

#define TWO_PI 6.283185307179586
#define MS_PER_S 1000.0
#define US_PER_S 1e6
#define NS_PER_MS 1e6
#define NS_PER_S 1000000000

/* The exit status of every program. */
enum exit_status {
    EXIT_RAN = 0,
    EXIT_FAILED = 1,
    EXIT_BAD_INPUT = 2,
    EXIT_SIGNAL_BASE = 128, /* plus the number of the signal that cut it short */
};

/* Unlike fmin() and fmax(), these compile to one instruction and pass a NaN in `value` through. */
static inline double at_least(double value, double floor)
{
    return value < floor ? floor : value;
}

static inline double at_most(double value, double ceiling)
{
    return value > ceiling ? ceiling : value;
}

static inline double clamp(double value, double floor, double ceiling)
{
    return at_most(at_least(value, floor), ceiling);
}
