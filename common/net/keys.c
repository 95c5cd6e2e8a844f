#include "common/net/keys.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <zmq.h>

#include "common/json/parse.h"
#include "common/model/grid.h"

enum {
    KEY_BYTES = 32
};

bool key_is_valid(const char *key)
{
    uint8_t bytes[KEY_BYTES];
    size_t printable = 0;
    while (key[printable] > ' ' && key[printable] < 0x7f)
        printable++;
    return printable == KEY_LENGTH && key[printable] == '\0' && zmq_z85_decode(bytes, key);
}

static bool finish_keys(void *object, const cJSON *json, const struct reading *reading,
                        struct error *error)
{
    const struct keys *keys = object;
    char derived[KEY_LENGTH + 1];
    (void)json;
    (void)reading;

    bool are_valid = key_is_valid(keys->secret_key) && key_is_valid(keys->gridsim_key) &&
                     (!keys->plant_key || key_is_valid(keys->plant_key));
    for (size_t i = 0; i < keys->bus_count; i++)
        are_valid = are_valid && key_is_valid(keys->buses[i].key);
    if (!are_valid)
        return fail(error, "a key is not %d characters of Z85", KEY_LENGTH);
    if (zmq_curve_public(derived, keys->secret_key) != 0 || strcmp(derived, keys->public_key) != 0)
        return fail_key(error, "public_key", "does not belong to the secret key");
    return true;
}

static const struct field bus_key_fields[] = {
    {MEMBER(INTEGER, struct bus_key, bus), BUS_ID, .required = true},
    {MEMBER(TEXT, struct bus_key, key), .required = true},
    {0},
};
static const struct schema bus_key_schema = {sizeof(struct bus_key), bus_key_fields, NULL};

static const struct field keys_fields[] = {
    {MEMBER(INTEGER, struct keys, format), RANGE(1, 1), .fallback = 1},
    {MEMBER(TEXT, struct keys, secret_key), .required = true},
    {MEMBER(TEXT, struct keys, public_key), .required = true},
    {MEMBER(TEXT, struct keys, gridsim_key), .required = true},
    {MEMBER(TEXT, struct keys, operator_key)},
    {MEMBER(TEXT, struct keys, plant_key)},
    {LIST(struct keys, buses, bus_count, &bus_key_schema), RANGE(0, GRID_MAX_BUSES)},
    {0},
};
const struct schema keys_schema = {sizeof(struct keys), keys_fields, finish_keys};

struct keys *keys_load(const char *path, const char *name, struct error *error)
{
    struct keys *keys = allocate(1, sizeof *keys);
    struct stat status;
    if (stat(path, &status) == 0 && S_ISDIR(status.st_mode))
        path = arena_printf(&keys->arena, "%s/%s.key", path, name);

    cJSON *json = json_parse_file(path, error);
    struct reading reading = {.arena = &keys->arena};
    bool is_valid = json && (schema_read(&keys_schema, json, keys, &reading, error) ||
                             fail_in(error, "%s", path));
    cJSON_Delete(json);
    if (is_valid)
        return keys;
    keys_destroy(keys);
    return NULL;
}

void keys_destroy(struct keys *keys)
{
    if (!keys)
        return;
    arena_release(&keys->arena);
    free(keys);
}
