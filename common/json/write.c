#include "common/json/write.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/base/decimal.h"

enum {
    INDENT_WIDTH = 2,
    NUMBER_SIZE = 32,
    RUN_LENGTH = 64,
};

static bool needs_escape(char letter)
{
    return (unsigned char)letter < ' ' || letter == '"' || letter == '\\';
}

/* Copies letter by letter, since most texts are keys of a few letters. */
static void write_quoted(struct buffer *out, const char *text)
{
    buffer_append_text(out, "\"");
    while (*text) {
        char *room = buffer_room(out, RUN_LENGTH);
        size_t length = 0;
        for (char letter = *text; length < RUN_LENGTH && !needs_escape(letter); letter = *++text)
            room[length++] = letter;
        buffer_grow(out, length);
        if (*text && needs_escape(*text)) {
            buffer_printf(out, (unsigned char)*text < ' ' ? "\\u%04x" : "\\%c", *text);
            text++;
        }
    }
    buffer_append_text(out, "\"");
}

static void start_line(struct json_writer *writer)
{
    buffer_printf(writer->out, "\n%*s", INDENT_WIDTH * writer->depth, "");
}

static void start_value(struct json_writer *writer, const char *key)
{
    bool spaced = writer->indent_depth > 0;
    if (writer->depth > 0) {
        bool own_line = writer->depth <= writer->indent_depth;
        if (writer->has_members)
            buffer_append_text(writer->out, ",");
        if (own_line)
            start_line(writer);
        else if (spaced && writer->has_members)
            buffer_append_text(writer->out, " ");
    }
    if (key) {
        write_quoted(writer->out, key);
        buffer_append_text(writer->out, ":");
        if (spaced)
            buffer_append_text(writer->out, " ");
    }
    writer->has_members = true;
}

static void open_container(struct json_writer *writer, const char *key, const char *bracket)
{
    json_verbatim(writer, key, bracket);
    writer->depth++;
    writer->has_members = false;
}

static void close_container(struct json_writer *writer, const char *bracket)
{
    writer->depth--;
    if (writer->has_members && writer->depth < writer->indent_depth)
        start_line(writer);
    buffer_append_text(writer->out, bracket);
    writer->has_members = true;
}

void json_open_object(struct json_writer *writer, const char *key)
{
    open_container(writer, key, "{");
}

void json_close_object(struct json_writer *writer)
{
    close_container(writer, "}");
}

void json_open_array(struct json_writer *writer, const char *key)
{
    open_container(writer, key, "[");
}

void json_close_array(struct json_writer *writer)
{
    close_container(writer, "]");
}

void json_verbatim(struct json_writer *writer, const char *key, const char *json)
{
    start_value(writer, key);
    buffer_append_text(writer->out, json);
}

/* With the fewest digits, from 15 on, that read back as the same number. */
static void write_exactly(struct buffer *out, double number)
{
    char text[NUMBER_SIZE];
    int digits = DBL_DIG;
    do
        snprintf(text, sizeof text, "%.*g", digits, number);
    while (++digits <= DBL_DECIMAL_DIG && strtod(text, NULL) != number);
    buffer_append_text(out, text);
}

void json_number(struct json_writer *writer, const char *key, double number)
{
    start_value(writer, key);
    if (!isfinite(number) || number == 0)
        buffer_append_text(writer->out, number == 0 ? "0" : "null");
    else if (writer->digits > 0)
        decimal_append_rounded(writer->out, number, writer->digits);
    else
        write_exactly(writer->out, number);
}

void json_text(struct json_writer *writer, const char *key, const char *text)
{
    start_value(writer, key);
    if (text)
        write_quoted(writer->out, text);
    else
        buffer_append_text(writer->out, "null");
}

void json_integer(struct json_writer *writer, const char *key, int64_t integer)
{
    start_value(writer, key);
    decimal_append_integer(writer->out, integer);
}

void json_boolean(struct json_writer *writer, const char *key, bool boolean)
{
    json_verbatim(writer, key, boolean ? "true" : "false");
}

void json_tree(struct json_writer *writer, const char *key, const cJSON *tree)
{
    if (cJSON_IsObject(tree) || cJSON_IsArray(tree)) {
        bool is_object = cJSON_IsObject(tree);
        const cJSON *child = NULL;
        open_container(writer, key, is_object ? "{" : "[");
        cJSON_ArrayForEach (child, tree)
            json_tree(writer, is_object ? child->string : NULL, child);
        close_container(writer, is_object ? "}" : "]");
    } else if (cJSON_IsNumber(tree)) {
        json_number(writer, key, tree->valuedouble);
    } else if (cJSON_IsBool(tree)) {
        json_boolean(writer, key, cJSON_IsTrue(tree));
    } else {
        json_text(writer, key, cJSON_GetStringValue(tree));
    }
}

void json_append_tree(struct buffer *out, const cJSON *tree)
{
    json_tree(&(struct json_writer){.out = out}, NULL, tree);
}

void json_append_document(struct buffer *out, const cJSON *tree, int indent_depth)
{
    json_tree(&(struct json_writer){.out = out, .indent_depth = indent_depth}, NULL, tree);
    buffer_append_text(out, "\n");
}
