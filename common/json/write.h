/*
 * Streams JSON into a buffer. cJSON's printer would allocate a tree for every telemetry frame, and
 * it changes the last bit of many doubles.
 *
 * `key` is NULL for the outermost value and inside an array.
 */
#pragma once

#include <cjson/cJSON.h>
#include <stdbool.h>
#include <stdint.h>

#include "common/base/buffer.h"

struct json_writer {
    struct buffer *out;
    int digits;       /* significant digits of a number; 0 means as many as read back exactly */
    int indent_depth; /* members this deep or less start a new line; 0 writes one line */
    int depth;
    bool has_members;
};

void json_open_object(struct json_writer *writer, const char *key);
void json_close_object(struct json_writer *writer);
void json_open_array(struct json_writer *writer, const char *key);
void json_close_array(struct json_writer *writer);

/* Writes null for a number that is not finite, and for a NULL text. */
void json_number(struct json_writer *writer, const char *key, double number);
void json_text(struct json_writer *writer, const char *key, const char *text);
void json_integer(struct json_writer *writer, const char *key, int64_t integer);
void json_boolean(struct json_writer *writer, const char *key, bool boolean);
void json_tree(struct json_writer *writer, const char *key, const cJSON *tree);

/* Copies text that is JSON already. */
void json_verbatim(struct json_writer *writer, const char *key, const char *json);

/* A whole tree without a writer: on one line, with exact numbers and no line feed. */
void json_append_tree(struct buffer *out, const cJSON *tree);

/* The same as a file for people to read: indented to this depth, and ending in a line feed. */
void json_append_document(struct buffer *out, const cJSON *tree, int indent_depth);
