#include "common/json/assign.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/memory.h"
#include "common/base/text.h"
#include "common/json/parse.h"

static cJSON *parse_value(const char *text, struct error *error)
{
    cJSON *value = json_parse(text, strlen(text), error);
    bool meant_as_json = text[0] == '{' || text[0] == '[' || text[0] == '"';
    return value || meant_as_json || !text_is_printable(text) ? value : cJSON_CreateString(text);
}

static bool parse_index(const cJSON *list, const char *step, int *index, struct error *error)
{
    char *end = NULL;
    long number = strtol(step, &end, 10);
    int count = cJSON_GetArraySize(list);
    if (*end != '\0' || number < 0 || number > count)
        return fail(error, "\"%s\" is not an index from 0 to %d", step, count);
    *index = (int)number;
    return true;
}

/* Removing what is not there is harmless, unless it is a slip for something that is. */
static bool check_removal(const cJSON *parent, const char *key, struct error *error)
{
    struct spelling spelling = {.typed = key};
    const cJSON *member = NULL;
    if (!cJSON_IsObject(parent) || json_member(parent, key))
        return true;
    cJSON_ArrayForEach (member, parent)
        spelling_offer(&spelling, member->string);
    return !spelling.nearest || spelling.distance > 1 || fail_unknown(&spelling, "key", error);
}

/* Takes over `value`, whatever the result. */
static bool store(cJSON *parent, const char *step, cJSON *value, struct error *error)
{
    int index = 0;
    bool valid = cJSON_IsObject(parent) || parse_index(parent, step, &index, error);
    if (valid && cJSON_IsNull(value)) {
        valid = check_removal(parent, step, error);
        cJSON *old =
            cJSON_IsObject(parent) ? json_member(parent, step) : cJSON_GetArrayItem(parent, index);
        cJSON_Delete(cJSON_DetachItemViaPointer(parent, old));
    }
    if (!valid || cJSON_IsNull(value))
        cJSON_Delete(value);
    else if (cJSON_IsObject(parent))
        json_put(parent, step, value);
    else if (index == cJSON_GetArraySize(parent))
        cJSON_AddItemToArray(parent, value);
    else
        cJSON_ReplaceItemInArray(parent, index, value);
    return valid;
}

/* The container under `step`, made if need be to suit the step that follows. */
static cJSON *descend(cJSON *parent, const char *step, const char *next, struct error *error)
{
    int index = 0;
    if (cJSON_IsArray(parent) && !parse_index(parent, step, &index, error))
        return NULL;
    cJSON *child =
        cJSON_IsArray(parent) ? cJSON_GetArrayItem(parent, index) : json_member(parent, step);
    if (!child) {
        child = isdigit((unsigned char)next[0]) ? cJSON_CreateArray() : cJSON_CreateObject();
        return store(parent, step, child, error) ? child : NULL;
    }
    if (cJSON_IsObject(child) || cJSON_IsArray(child))
        return child;
    error_set(error, "\"%s\" is a single value, with no \"%s\" inside", step, next);
    return NULL;
}

static bool assign(cJSON *parent, char *path, const char *text, struct error *error)
{
    static const char separators[] = ".[]";
    char *rest = NULL;
    const char *step = strtok_r(path, separators, &rest);
    if (!step || !cJSON_IsObject(parent))
        return fail(error, "expected KEY=VALUE, on a JSON object");

    const char *next = strtok_r(NULL, separators, &rest);
    for (int depth = 1; next; depth++) {
        if (depth == JSON_MAX_DEPTH)
            return fail(error, "nested deeper than the limit of %d levels", JSON_MAX_DEPTH);
        parent = descend(parent, step, next, error);
        if (!parent)
            return false;
        step = next;
        next = strtok_r(NULL, separators, &rest);
    }
    cJSON *value = parse_value(text, error);
    return value && store(parent, step, value, error);
}

bool json_assign(cJSON *document, const char *assignment, struct error *error)
{
    const char *equals = strchr(assignment, '=');
    if (!equals)
        return fail(error, "expected KEY=VALUE");
    struct arena arena = {0};
    char *path = arena_printf(&arena, "%.*s", (int)(equals - assignment), assignment);
    bool assigned = assign(document, path, equals + 1, error);
    arena_release(&arena);
    return assigned;
}
