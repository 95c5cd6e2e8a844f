#include "common/model/tamper.h"

struct bare_tamper {
    struct tamper_keys tamper_keys;
};

/* In the order of the kinds, so that a kind's key is found here. */
static const struct field tamper_fields[] = {TAMPER_FIELDS(struct bare_tamper), {0}};
static const struct schema tamper_schema = {sizeof(struct bare_tamper), tamper_fields, NULL};

static const char *key_of(enum tamper_kind kind)
{
    return tamper_fields[kind - TAMPER_ADD].key;
}

bool tamper_from_keys(struct tamper *tamper, const struct tamper_keys *keys, struct error *error)
{
    int count = 0;
    for (enum tamper_kind kind = TAMPER_ADD; kind < TAMPER_KIND_COUNT; kind++) {
        if (kind == TAMPER_FREEZE ? keys->freeze : !isnan(keys->amounts[kind])) {
            *tamper = (struct tamper){kind, keys->value, keys->amounts[kind]};
            count++;
        }
    }
    return count == 1 ||
           fail(error, "give exactly one of \"add\", \"scale\", \"freeze\": true, \"replay_s\" and "
                       "\"random\"; a \"heal\" ends it");
}

bool tamper_check(const struct tamper *tamper, const struct control *control, struct error *error)
{
    const struct ofcnet_law *law = control->law;
    if (law->value_count > 0 && tamper->value >= (int)law->value_count)
        return fail_key(error, "value", "must be at most %zu, since the law %s sends %zu value%s",
                        law->value_count - 1, law->name, law->value_count,
                        law->value_count == 1 ? "" : "s");
    return tamper->kind != TAMPER_REPLAY ||
           impairment_check_ticks("replay_s", tamper->amount * MS_PER_S, control->tick_ms, error);
}

bool tamper_equal(const struct tamper *first, const struct tamper *second)
{
    return first->kind == second->kind && first->value == second->value &&
           first->amount == second->amount;
}

static bool read_tamper(const cJSON *json, void *value, const struct reading *reading,
                        struct error *error)
{
    struct bare_tamper bare = {0};
    return schema_read(&tamper_schema, json, &bare, reading, error) &&
           tamper_from_keys(value, &bare.tamper_keys, error);
}

static void write_tamper(struct json_writer *writer, const char *key, const void *value)
{
    const struct tamper *tamper = value;
    if (tamper->kind == TAMPER_NONE)
        return;
    json_open_object(writer, key);
    if (tamper->kind == TAMPER_FREEZE)
        json_boolean(writer, key_of(tamper->kind), true);
    else
        json_number(writer, key_of(tamper->kind), tamper->amount);
    if (tamper->value != TAMPER_ALL_VALUES)
        json_integer(writer, "value", tamper->value);
    json_close_object(writer);
}

const struct codec tamper_codec = {read_tamper, write_tamper, NULL};
