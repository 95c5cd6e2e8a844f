#include "gridsim/remote/modbus/point.h"

#include <float.h>
#include <string.h>

/* A limit of 0.3 is three steps of 0.1, although their quotient is a little less than 3. */
#define ROUNDING_SHARE (4 * DBL_EPSILON)

enum {
    WORD_BITS = 16
};

const char *const point_type_names[] = {"int16", "uint16", "int32", "uint32", "float32", NULL};
const char *const word_order_names[] = {"high_first", "low_first", NULL};
const char *const register_table_names[] = {"holding", "input", NULL};

/* Raw numbers. */
struct range {
    double min;
    double max;
};

static const struct range range_of_type[] = {
    [POINT_INT16] = {INT16_MIN, INT16_MAX}, [POINT_UINT16] = {0, UINT16_MAX},
    [POINT_INT32] = {INT32_MIN, INT32_MAX}, [POINT_UINT32] = {0, UINT32_MAX},
    [POINT_FLOAT32] = {-FLT_MAX, FLT_MAX},
};

int point_word_count(const struct point *point)
{
    return point->type == POINT_INT16 || point->type == POINT_UINT16 ? 1 : 2;
}

static double raw_of(const struct point *point, uint32_t bits)
{
    float real = 0;
    switch (point->type) {
    case POINT_INT16:
        return (int16_t)bits;
    case POINT_INT32:
        return (int32_t)bits;
    case POINT_FLOAT32:
        memcpy(&real, &bits, sizeof real);
        return real;
    case POINT_UINT16:
    case POINT_UINT32:
        break;
    }
    return bits;
}

double point_decode(const struct point *point, const uint16_t *words)
{
    bool is_low_first = point->word_order == LOW_WORD_FIRST;
    uint32_t bits = point_word_count(point) == 1
                        ? words[0]
                        : (uint32_t)words[is_low_first] << WORD_BITS | words[!is_low_first];
    return raw_of(point, bits) * point->scale;
}

static double nearest_raw(const struct point *point, double value)
{
    struct range range = range_of_type[point->type];
    double raw = clamp(value / point->scale, range.min, range.max);
    return point->type == POINT_FLOAT32 ? (float)raw : round(raw);
}

void point_encode(const struct point *point, double value, uint16_t *words)
{
    double raw = nearest_raw(point, value);
    uint32_t bits = 0;
    if (point->type == POINT_FLOAT32)
        memcpy(&bits, &(float){(float)raw}, sizeof bits);
    else
        bits = (uint32_t)(int64_t)raw;

    bool is_high_first = point_word_count(point) == 2 && point->word_order == HIGH_WORD_FIRST;
    words[is_high_first] = (uint16_t)bits;
    if (point_word_count(point) == 2)
        words[!is_high_first] = (uint16_t)(bits >> WORD_BITS);
}

/* The largest raw number, of the point's type but of any size, that is not above `raw`. */
static double step_below(const struct point *point, double raw)
{
    raw += ROUNDING_SHARE * fabs(raw);
    if (point->type != POINT_FLOAT32)
        return floor(raw);
    float real = (float)raw;
    return real > raw ? nextafterf(real, -INFINITY) : real;
}

/* The outermost steps between two values. They cross if there is none. */
static struct range steps_between(const struct point *point, double min, double max)
{
    double first = min / point->scale;
    double second = max / point->scale;
    return (struct range){-step_below(point, -fmin(first, second)),
                          step_below(point, fmax(first, second))};
}

bool point_spans(const struct point *point, double min, double max)
{
    struct range steps = steps_between(point, min, max);
    struct range range = range_of_type[point->type];
    return range.min <= steps.min && steps.min <= steps.max && steps.max <= range.max;
}

double point_nearest(const struct point *point, double value, double min, double max)
{
    struct range steps = steps_between(point, min, max);
    double raw = nearest_raw(point, value);
    return (steps.min <= steps.max ? clamp(raw, steps.min, steps.max) : raw) * point->scale;
}
