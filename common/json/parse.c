#include "common/json/parse.h"

#include <ctype.h>
#include <string.h>

#include "common/base/file.h"
#include "common/base/text.h"

#define WHITE_SPACE " \t\r\n"

static bool fail_at_offset(struct error *error, const char *text, size_t offset)
{
    size_t line = 1;
    size_t column = 1;
    for (size_t i = 0; i < offset; i++) {
        if (text[i] == '\n') {
            line++;
            column = 1;
        } else if (!text_is_continuation(text[i])) {
            column++;
        }
    }
    return fail_in(error, "line %zu, column %zu", line, column);
}

static bool has_prefix(const char *text, size_t length, const char *prefix)
{
    return length >= strlen(prefix) && memcmp(text, prefix, strlen(prefix)) == 0;
}

/* Names the slips that people make outside strings; cJSON would only say where it gave up. */
static const char *common_slip(const char *text, size_t length, char previous)
{
    if (previous == ',' && (text[0] == ']' || text[0] == '}'))
        return "a comma before the closing bracket; JSON allows none there";
    if (text[0] == '/' || text[0] == '#')
        return "JSON has no comments";
    if (text[0] == '\'' || has_prefix(text, length, "\xe2\x80\x9c"))
        return "JSON needs plain double quotes";
    if (has_prefix(text, length, "NaN") || has_prefix(text, length, "Inf"))
        return "numbers must be finite";
    return NULL;
}

/* Refuses what cJSON would recurse too deeply on, or silently cut short at a NUL. */
static const char *screen(const char *text, size_t length, size_t *offset)
{
    *offset = text_valid_prefix(text, length);
    if (*offset < length)
        return "not UTF-8; save the file as UTF-8 or UTF-16";

    bool in_string = false;
    int depth = 0;
    char previous = '\0';
    for (*offset = 0; *offset < length; ++*offset) {
        const char *here = text + *offset;
        size_t left = length - *offset;
        if (*here == '\0' || has_prefix(here, left, "\\u0000"))
            return "a NUL character";
        if (in_string) {
            in_string = *here != '"';
            *offset += *here == '\\' && left > 1;
            continue;
        }
        const char *slip = common_slip(here, left, previous);
        if (slip)
            return slip;
        in_string = *here == '"';
        depth += (*here == '[' || *here == '{') - (*here == ']' || *here == '}');
        if (depth > JSON_MAX_DEPTH)
            return "nested deeper than the limit of 32 levels";
        if (!isspace((unsigned char)*here))
            previous = *here;
    }
    if (previous == '\0')
        return "empty; expected JSON";
    return in_string || depth > 0 ? "the text ends with a quote or bracket still open" : NULL;
}

cJSON *json_parse(const char *text, size_t length, struct error *error)
{
    size_t offset = 0;
    const char *problem = screen(text, length, &offset);
    if (!problem) {
        const char *end = text;
        cJSON *root = cJSON_ParseWithLengthOpts(text, length, &end, false);
        offset = (size_t)(end - text);
        while (root && offset < length && strchr(WHITE_SPACE, text[offset]))
            offset++;
        if (root && offset == length)
            return root;
        problem = root ? "more text after the end of the JSON"
                       : "not valid JSON; look for a missing comma, colon or quote";
        cJSON_Delete(root);
    }
    error_set(error, "%s", problem);
    fail_at_offset(error, text, offset);
    return NULL;
}

cJSON *json_parse_file(const char *path, struct error *error)
{
    struct buffer text = {0};
    cJSON *root = NULL;
    if (file_read_text(path, &text, error)) {
        root = json_parse(text.bytes, text.length, error);
        if (!root)
            error_add_source(error, "%s", path);
    }
    buffer_release(&text);
    return root;
}

cJSON *json_member(const cJSON *object, const char *key)
{
    return cJSON_GetObjectItemCaseSensitive(object, key);
}

double json_member_number(const cJSON *object, const char *key)
{
    return cJSON_GetNumberValue(json_member(object, key));
}

const char *json_member_text(const cJSON *object, const char *key)
{
    const char *text = cJSON_GetStringValue(json_member(object, key));
    return text ? text : "";
}

void json_put(cJSON *object, const char *key, cJSON *value)
{
    if (json_member(object, key))
        cJSON_ReplaceItemInObjectCaseSensitive(object, key, value);
    else
        cJSON_AddItemToObject(object, key, value);
}
