#include <string.h>

#include "common/base/text.h"
#include "common/json/parse.h"
#include "common/json/schema.h"

static bool fail_type(struct error *error, const char *expected, const cJSON *json)
{
    if (cJSON_IsString(json))
        return fail(error, "expected %s, found the text \"%.40s\"", expected, json->valuestring);
    const char *found = "null";
    if (cJSON_IsNumber(json))
        found = "a number";
    else if (cJSON_IsBool(json))
        found = cJSON_IsTrue(json) ? "true" : "false";
    else if (cJSON_IsArray(json))
        found = "a list";
    else if (cJSON_IsObject(json))
        found = "an object";
    return fail(error, "expected %s, found %s", expected, found);
}

bool schema_read_number(const struct field *field, const cJSON *json, double *number,
                        struct error *error)
{
    if (!cJSON_IsNumber(json))
        return fail_type(error, "a number", json);
    double value = json->valuedouble;
    if (!isfinite(value))
        return fail(error, "must be a finite number");
    if (field->type == FIELD_INTEGER && value != floor(value))
        return fail(error, "must be a whole number, not %.10g", value);
    if (field->min == field->max && value != field->min)
        return fail(error, "must be %.10g in this release, not %.10g", field->min, value);
    if (value < field->min || (field->above_min && value == field->min))
        return fail(error, "must be %s %.10g, not %.10g", field->above_min ? "above" : "at least",
                    field->min, value);
    if (value > field->max)
        return fail(error, "must be at most %.10g, not %.10g", field->max, value);
    *number = value;
    return true;
}

static bool read_choice(const struct field *field, const cJSON *json, int *choice,
                        struct error *error)
{
    if (!cJSON_IsString(json))
        return fail_type(error, "a text", json);
    for (int i = 0; field->choices[i]; i++) {
        if (strcmp(field->choices[i], json->valuestring) == 0) {
            *choice = i;
            return true;
        }
    }
    struct buffer known = {0};
    for (size_t i = 0; field->choices[i]; i++)
        buffer_printf(&known, "%s%s", i > 0 ? ", " : "", field->choices[i]);
    error_set(error, "\"%.40s\" is not one of %s", json->valuestring, known.bytes);
    buffer_release(&known);
    return false;
}

static bool read_list(const struct field *field, const cJSON *json, char *object,
                      const struct reading *reading, struct error *error)
{
    if (json && !cJSON_IsArray(json))
        return fail_type(error, "a list", json);
    size_t count = (size_t)cJSON_GetArraySize(json);
    if ((double)count > field->max)
        return fail(error, "%zu entries are more than the limit of %.0f", count, field->max);
    if ((double)count < field->min)
        return fail(error, "needs at least %.0f entry", field->min);

    char *items = arena_allocate(reading->arena, count, field->schema->size);
    memcpy(object + field->offset, &items, sizeof items);
    memcpy(object + field->count_offset, &count, sizeof count);

    size_t index = 0;
    const cJSON *item = NULL;
    cJSON_ArrayForEach (item, json) {
        if (!schema_read(field->schema, item, items + index * field->schema->size, reading, error))
            return fail_at(error, "[%zu]", index);
        index++;
    }
    return true;
}

/* `json` is NULL when the key is absent. */
static bool read_field(const struct field *field, const cJSON *json, char *object,
                       const struct reading *reading, struct error *error)
{
    void *value = object + field->offset;
    double number = field->fallback;
    switch (field->type) {
    case FIELD_NUMBER:
        *(double *)value = number;
        return !json || schema_read_number(field, json, value, error);
    case FIELD_INTEGER:
        if (json && !schema_read_number(field, json, &number, error))
            return false;
        *(int *)value = (int)number;
        return true;
    case FIELD_BOOLEAN:
        *(bool *)value = json ? cJSON_IsTrue(json) : number != 0;
        return !json || cJSON_IsBool(json) || fail_type(error, "true or false", json);
    case FIELD_TEXT:
        if (json && !cJSON_IsString(json))
            return fail_type(error, "a text", json);
        *(const char **)value = json ? arena_printf(reading->arena, "%s", json->valuestring) : NULL;
        return true;
    case FIELD_CHOICE:
        *(int *)value = (int)number;
        return !json || read_choice(field, json, value, error);
    case FIELD_OBJECT:
        return (!json && field->no_defaults) ||
               schema_read(field->schema, json, value, reading, error);
    case FIELD_LIST:
        return read_list(field, json, object, reading, error);
    case FIELD_CUSTOM:
        return !json || field->codec->read(json, value, reading, error);
    }
    return true;
}

static bool check_key(const struct schema *schema, const cJSON *json, const cJSON *member,
                      struct error *error)
{
    if (json_member(json, member->string) != member)
        return fail(error, "the key \"%s\" appears twice", member->string);
    for (const struct field *field = schema->fields; field->key; field++)
        if (strcmp(field->key, member->string) == 0)
            return true;

    struct spelling spelling = {.typed = member->string};
    for (const struct field *field = schema->fields; field->key; field++)
        spelling_offer(&spelling, field->key);
    return fail_unknown(&spelling, "key", error);
}

bool schema_read(const struct schema *schema, const cJSON *json, void *object,
                 const struct reading *reading, struct error *error)
{
    if (json && !cJSON_IsObject(json))
        return fail_type(error, "an object", json);

    const cJSON *member = NULL;
    cJSON_ArrayForEach (member, json)
        if (!reading->ignore_unknown_keys && !check_key(schema, json, member, error))
            return false;

    for (const struct field *field = schema->fields; field->key; field++) {
        member = json_member(json, field->key);
        if (!member && field->required)
            return fail(error, "the key \"%s\" is missing", field->key);
        if (!read_field(field, member, object, reading, error))
            return fail_at(error, "%s", field->key);
    }
    return !schema->finish || schema->finish(object, json, reading, error);
}
