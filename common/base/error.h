/*
 * An error that gains context on its way up:
 *
 *     fail(error, "no bus %d", id);       no bus 41
 *     fail_at(error, "bus");              bus: no bus 41
 *     fail_at(error, "units[%zu]", 3);    units[3].bus: no bus 41
 *     fail_in(error, "%s", path);         grid.json: units[3].bus: no bus 41
 *
 * Each is false, so that a caller can return it.
 */
#pragma once

#include <stdbool.h>

#include "common/base/basics.h"

enum {
    ERROR_SIZE = 1024
};

struct error {
    char text[ERROR_SIZE]; /* printable UTF-8 on one line */
    bool starts_with_key;
};

PRINTF_LIKE(2) void error_set(struct error *error, const char *format, ...);
PRINTF_LIKE(2) void error_add_key(struct error *error, const char *format, ...);
PRINTF_LIKE(2) void error_add_source(struct error *error, const char *format, ...);

/* Macros, so that the compiler and the analyser see the false. */
#define fail(...) (error_set(__VA_ARGS__), false)
#define fail_at(...) (error_add_key(__VA_ARGS__), false)
#define fail_in(...) (error_add_source(__VA_ARGS__), false)

/* fail() and fail_at() in one. */
#define fail_key(error, key, ...) (error_set(error, __VA_ARGS__), fail_at(error, "%s", key))
