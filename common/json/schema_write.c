#include <string.h>

#include "common/json/schema.h"

static void write_list(struct json_writer *writer, const struct field *field, const char *object)
{
    const char *items = NULL;
    size_t count = 0;
    memcpy(&items, object + field->offset, sizeof items);
    memcpy(&count, object + field->count_offset, sizeof count);

    json_open_array(writer, field->key);
    for (size_t i = 0; i < count; i++)
        schema_write(writer, NULL, field->schema, items + i * field->schema->size);
    json_close_array(writer);
}

static void write_field(struct json_writer *writer, const struct field *field, const char *object)
{
    const void *value = object + field->offset;
    switch (field->type) {
    case FIELD_NUMBER:
        if (isfinite(*(const double *)value))
            json_number(writer, field->key, *(const double *)value);
        break;
    case FIELD_INTEGER:
        json_integer(writer, field->key, *(const int *)value);
        break;
    case FIELD_BOOLEAN:
        json_boolean(writer, field->key, *(const bool *)value);
        break;
    case FIELD_TEXT:
        if (*(const char *const *)value)
            json_text(writer, field->key, *(const char *const *)value);
        break;
    case FIELD_CHOICE:
        json_text(writer, field->key, field->choices[*(const int *)value]);
        break;
    case FIELD_OBJECT:
        schema_write(writer, field->key, field->schema, value);
        break;
    case FIELD_LIST:
        write_list(writer, field, object);
        break;
    case FIELD_CUSTOM:
        if (field->codec->write)
            field->codec->write(writer, field->key, value);
        break;
    }
}

void schema_write_members(struct json_writer *writer, const struct schema *schema,
                          const void *object)
{
    for (const struct field *field = schema->fields; field->key; field++)
        if (!field->is_written_apart)
            write_field(writer, field, object);
}

void schema_write(struct json_writer *writer, const char *key, const struct schema *schema,
                  const void *object)
{
    json_open_object(writer, key);
    schema_write_members(writer, schema, object);
    json_close_object(writer);
}
