/* JSON Schema (draft 2020-12) from a schema's table. */
#include "common/json/schema.h"

static void describe_number(struct json_writer *writer, const struct field *field)
{
    json_text(writer, "type", field->type == FIELD_INTEGER ? "integer" : "number");
    json_number(writer, field->above_min ? "exclusiveMinimum" : "minimum", field->min);
    json_number(writer, "maximum", field->max);

    /* A fallback outside the range stands for "not given". */
    bool above_floor =
        field->above_min ? field->fallback > field->min : field->fallback >= field->min;
    if (!field->required && above_floor && field->fallback <= field->max)
        json_number(writer, "default", field->fallback);
}

static void describe_choice(struct json_writer *writer, const struct field *field)
{
    json_open_array(writer, "enum");
    for (const char *const *choice = field->choices; *choice; choice++)
        json_text(writer, NULL, *choice);
    json_close_array(writer);
    if (!field->required)
        json_text(writer, "default", field->choices[(size_t)field->fallback]);
}

static void describe_list(struct json_writer *writer, const struct field *field)
{
    json_text(writer, "type", "array");
    json_number(writer, "minItems", field->min);
    json_number(writer, "maxItems", field->max);
    json_open_object(writer, "items");
    schema_describe(writer, field->schema);
    json_close_object(writer);
}

static void describe_field(struct json_writer *writer, const struct field *field)
{
    json_open_object(writer, field->key);
    if (field->help)
        json_text(writer, "description", field->help);
    switch (field->type) {
    case FIELD_NUMBER:
    case FIELD_INTEGER:
        describe_number(writer, field);
        break;
    case FIELD_BOOLEAN:
        json_text(writer, "type", "boolean");
        json_boolean(writer, "default", field->fallback != 0);
        break;
    case FIELD_TEXT:
        json_text(writer, "type", "string");
        break;
    case FIELD_CHOICE:
        describe_choice(writer, field);
        break;
    case FIELD_OBJECT:
        schema_describe(writer, field->schema);
        break;
    case FIELD_LIST:
        describe_list(writer, field);
        break;
    case FIELD_CUSTOM:
        field->codec->describe(writer);
        break;
    }
    json_close_object(writer);
}

void schema_describe(struct json_writer *writer, const struct schema *schema)
{
    json_text(writer, "type", "object");
    json_boolean(writer, "additionalProperties", false);

    json_open_array(writer, "required");
    for (const struct field *field = schema->fields; field->key; field++)
        if (field->required)
            json_text(writer, NULL, field->key);
    json_close_array(writer);

    json_open_object(writer, "properties");
    for (const struct field *field = schema->fields; field->key; field++)
        describe_field(writer, field);
    json_close_object(writer);
}
