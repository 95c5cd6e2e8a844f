/* What the unit tests share. Each test program defines test_suite(); support.c has main(). */
#pragma once

#include <check.h>
#undef fail /* Check's is deprecated, and error.h has its own */

#include "readers/scenario.h"

Suite *test_suite(void);

/* A suite of one case that holds the given tests. */
Suite *suite_of(const char *name, const TTest *const *tests, size_t count);
#define SUITE_OF(name, ...)                        \
    suite_of(name, (const TTest *[]){__VA_ARGS__}, \
             sizeof((const TTest *[]){__VA_ARGS__}) / sizeof(const TTest *))

/* Parses JSON in which ' stands for ". Fails the test if it is not valid. */
cJSON *json_of(const char *text);

/* A scenario from such JSON, with its grid in place. Fails the test if it is not valid. */
struct scenario *scenario_of(const char *text);
