#include "cli/study/codecs.h"

#include <string.h>

#include "cli/study/study.h"
#include "common/base/text.h"

enum {
    LONGEST_NAME = 64,
    LONGEST_TEXT = 4000
};

/* Names become parts of file names. They hold no '-', which joins them there. */
#define NAME_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_"

static bool read_name(const cJSON *json, void *value, const struct reading *reading,
                      struct error *error)
{
    (void)reading;
    const char *name = cJSON_IsString(json) ? json->valuestring : "";
    size_t length = strlen(name);
    *(const char **)value = name;
    return (length > 0 && length <= LONGEST_NAME && strspn(name, NAME_CHARACTERS) == length) ||
           fail(error, "expected a name of 1 to %d letters, digits and underscores", LONGEST_NAME);
}

static void describe_name(struct json_writer *writer)
{
    json_text(writer, "type", "string");
    json_text(writer, "pattern", "^[A-Za-z0-9_]+$");
    json_integer(writer, "maxLength", LONGEST_NAME);
}

static bool read_prose(const cJSON *json, void *value, const struct reading *reading,
                       struct error *error)
{
    (void)reading;
    const char *text = cJSON_GetStringValue(json);
    *(const char **)value = text;
    return (text && strlen(text) <= LONGEST_TEXT && text_is_printable(text)) ||
           fail(error, "expected one line of text, of at most %d bytes", LONGEST_TEXT);
}

static void describe_prose(struct json_writer *writer)
{
    json_text(writer, "type", "string");
    json_integer(writer, "maxLength", LONGEST_TEXT);
}

static bool read_names(const cJSON *json, void *value, const struct reading *reading,
                       struct error *error)
{
    struct names *names = value;
    bool is_list = cJSON_IsArray(json);
    names->count = is_list ? (size_t)cJSON_GetArraySize(json) : 1;
    if (names->count == 0 || names->count > STUDY_MAX_ITEMS)
        return fail(error, "expected 1 to %d names", STUDY_MAX_ITEMS);

    names->at = ARENA_NEW(reading->arena, const char *, names->count);
    const cJSON *item = is_list ? json->child : json;
    for (size_t i = 0; i < names->count; i++, item = item->next) {
        names->at[i] = cJSON_IsNumber(item)
                           ? arena_printf(reading->arena, "%.12g", item->valuedouble)
                           : cJSON_GetStringValue(item);
        if (!names->at[i])
            return fail(error, "expected a name, or a list of names");
    }
    return true;
}

static void describe_names(struct json_writer *writer)
{
    json_verbatim(writer, "type", "[\"string\", \"integer\", \"array\"]");
    json_verbatim(writer, "items", "{\"type\": [\"string\", \"integer\"]}");
    json_integer(writer, "minItems", 1);
    json_integer(writer, "maxItems", STUDY_MAX_ITEMS);
}

static bool read_object(const cJSON *json, void *value, const struct reading *reading,
                        struct error *error)
{
    (void)reading;
    *(const cJSON **)value = json;
    return cJSON_IsObject(json) || fail(error, "expected an object");
}

static void describe_object(struct json_writer *writer)
{
    json_text(writer, "type", "object");
}

static bool read_source(const cJSON *json, void *value, const struct reading *reading,
                        struct error *error)
{
    return read_object(json, value, reading, error) || cJSON_IsString(json) ||
           fail(error, "expected a path, or the scenario itself");
}

static void describe_source(struct json_writer *writer)
{
    json_verbatim(writer, "type", "[\"string\", \"object\"]");
}

const struct codec name_codec = {read_name, NULL, describe_name};
const struct codec prose_codec = {read_prose, NULL, describe_prose};
const struct codec names_codec = {read_names, NULL, describe_names};
const struct codec object_codec = {read_object, NULL, describe_object};
const struct codec source_codec = {read_source, NULL, describe_source};
