/* A number in one or two Modbus registers. */
#pragma once

#include "common/json/schema.h"

enum {
    POINT_MAX_WORDS = 2
};

enum point_type {
    POINT_INT16,
    POINT_UINT16,
    POINT_INT32,
    POINT_UINT32,
    POINT_FLOAT32,
};

enum word_order {
    HIGH_WORD_FIRST,
    LOW_WORD_FIRST,
};

enum register_table {
    HOLDING_REGISTERS,
    INPUT_REGISTERS,
};

struct point {
    int address; /* as it goes on the wire, from 0 */
    enum point_type type;
    enum word_order word_order;
    enum register_table table;
    double scale; /* the value is the raw number times this; 0 where there is no such point */
};

extern const char *const point_type_names[];
extern const char *const word_order_names[];
extern const char *const register_table_names[];

static inline bool point_exists(const struct point *point)
{
    return point->scale != 0;
}

int point_word_count(const struct point *point);

double point_decode(const struct point *point, const uint16_t *words);

/* The nearest value that the registers can hold. */
void point_encode(const struct point *point, double value, uint16_t *words);

/* Can the registers hold the whole range from `min` to `max`, and do they have a step in it? */
bool point_spans(const struct point *point, double min, double max);

/* The value nearest to `value` that the registers can hold, from `min` to `max` if there is one. */
double point_nearest(const struct point *point, double value, double min, double max);
