/* Strict JSON reading on top of cJSON, with errors that give the line and column. */
#pragma once

#include <cjson/cJSON.h>

#include "common/base/error.h"

enum {
    JSON_MAX_DEPTH = 32
};

/* These return NULL on failure. The caller frees a result with cJSON_Delete(). */
cJSON *json_parse(const char *text, size_t length, struct error *error);
cJSON *json_parse_file(const char *path, struct error *error);

/* NULL if `object` is NULL or has no such key. Case matters. */
cJSON *json_member(const cJSON *object, const char *key);

/* NaN, or "", if the member is missing or of another type. */
double json_member_number(const cJSON *object, const char *key);
const char *json_member_text(const cJSON *object, const char *key);

/* Adds the member, or replaces it in place. Takes over `value`. */
void json_put(cJSON *object, const char *key, cJSON *value);
