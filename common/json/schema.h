/*
 * One table describes a JSON object and the struct that it fills: each key's name, type, default,
 * range and meaning. The table drives reading, writing, error messages and the JSON Schemas.
 */
#pragma once

#include <cjson/cJSON.h>
#include <math.h>
#include <stdbool.h>
#include <stddef.h>

#include "common/base/error.h"
#include "common/base/memory.h"
#include "common/json/write.h"

enum field_type {
    FIELD_NUMBER,  /* double */
    FIELD_INTEGER, /* int */
    FIELD_BOOLEAN, /* bool */
    FIELD_TEXT,    /* const char *, NULL if absent */
    FIELD_CHOICE,  /* an enum, as an index into `choices` */
    FIELD_OBJECT,  /* a struct, described by `schema` */
    FIELD_LIST,    /* a pointer to structs described by `schema`, and a size_t count */
    FIELD_CUSTOM,  /* anything, through `codec`; left untouched if absent */
};

/* What a reader needs beside the JSON. */
struct reading {
    struct arena *arena;     /* owns the texts and lists */
    const struct grid *grid; /* resolves names of buses, lines and units, where there are any */
    const char *file;        /* paths are relative to this file; NULL forbids paths */
    int seed;
    bool ignore_unknown_keys;                  /* for messages, which a later release may add to */
    const struct communication *communication; /* resolves agents and links, beside `grid` */
};

struct codec {
    bool (*read)(const cJSON *json, void *value, const struct reading *reading,
                 struct error *error);
    void (*write)(struct json_writer *writer, const char *key, const void *value); /* optional */
    void (*describe)(struct json_writer *writer); /* writes the members of its schema */
};

struct field {
    const char *key; /* NULL ends a table */
    const char *help;
    size_t offset;
    size_t count_offset;
    double fallback; /* the value when absent; NAN marks a number as not given */
    double min;      /* of a number, or of the length of a list */
    double max;
    const char *const *choices; /* ends with NULL */
    const struct schema *schema;
    const struct codec *codec;
    enum field_type type;
    bool required;
    bool above_min;        /* `min` itself is out of range */
    bool no_defaults;      /* an object that is left untouched if absent */
    bool is_written_apart; /* schema_write() leaves it out, since it depends on other keys */
};

struct schema {
    size_t size;
    const struct field *fields;
    /* Optional. Checks and completes the struct once its fields are read. `json` may be NULL. */
    bool (*finish)(void *object, const cJSON *json, const struct reading *reading,
                   struct error *error);
};

/* The head of a table row whose key is the member's name. */
#define MEMBER(kind, owner, member) \
    .key = #member, .type = FIELD_##kind, .offset = offsetof(owner, member)
#define KEYED(kind, name, owner, member) \
    .key = (name), .type = FIELD_##kind, .offset = offsetof(owner, member)
#define LIST(owner, member, count, items) \
    MEMBER(LIST, owner, member), .count_offset = offsetof(owner, count), .schema = (items)

/* No quantity needs more, and products of such numbers stay far from overflow. */
#define FIELD_HUGE 1e9
#define RANGE(low, high) .min = (low), .max = (high)
#define ANY_NUMBER RANGE(-FIELD_HUGE, FIELD_HUGE)
#define NOT_NEGATIVE RANGE(0, FIELD_HUGE)
#define POSITIVE NOT_NEGATIVE, .above_min = true
#define UNSET .fallback = NAN

/* Fills `object`. A NULL `json` reads as {}. Unknown and repeated keys are errors. */
bool schema_read(const struct schema *schema, const cJSON *json, void *object,
                 const struct reading *reading, struct error *error);

/* Reads one number with a field's checks, for codecs. */
bool schema_read_number(const struct field *field, const cJSON *json, double *number,
                        struct error *error);

/* Leaves out numbers that are not finite and texts that are NULL. */
void schema_write(struct json_writer *writer, const char *key, const struct schema *schema,
                  const void *object);

/* The same, into an object that is open already. */
void schema_write_members(struct json_writer *writer, const struct schema *schema,
                          const void *object);

/* Writes the members of the schema's JSON Schema into an open object. */
void schema_describe(struct json_writer *writer, const struct schema *schema);

/* `value` if it was given, else `otherwise`. */
static inline double given_or(double value, double otherwise)
{
    return isnan(value) ? otherwise : value;
}
