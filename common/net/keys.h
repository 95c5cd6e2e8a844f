/* CURVE key files, as `ofcnet keys` writes them. Each holds all that one party needs. */
#pragma once

#include "common/json/schema.h"

enum {
    KEY_LENGTH = 40
}; /* characters of Z85 */

struct bus_key {
    int bus;
    const char *key;
};

struct keys {
    struct arena arena;
    int format;
    const char *secret_key;
    const char *public_key;
    const char *gridsim_key;

    /* Only in gridsim's own file. */
    const char *operator_key;
    const char *plant_key; /* if the plant is external */
    struct bus_key *buses;
    size_t bus_count;
};

extern const struct schema keys_schema;

/* `path` is a key file, or a folder that holds one called `name`.key. */
struct keys *keys_load(const char *path, const char *name, struct error *error);
void keys_destroy(struct keys *keys);

bool key_is_valid(const char *key);
