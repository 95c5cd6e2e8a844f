#include "cli/batch/result.h"

#include <string.h>

#include "common/base/text.h"
#include "common/json/parse.h"
#include "lib/score/summary.h"

static void write_result(struct buffer *result, const struct summary *summary)
{
    struct json_writer writer = {.out = result};
    json_open_object(&writer, NULL);
    summary_write(&writer, summary);
    json_number(&writer, "messages_per_s", summary->ending.message_count / summary->state->time_s);
    json_close_object(&writer);
}

void result_write_failure(struct buffer *result, const struct error *cause)
{
    struct json_writer writer = {.out = result};
    json_open_object(&writer, NULL);
    json_text(&writer, "outcome", OUTCOME_FAILED_NAME);
    json_text(&writer, "failure", cause->text);
    json_close_object(&writer);
}

void result_of_run(const struct scenario *scenario, const struct observer *observer,
                   struct buffer *result, _Atomic double *share_done)
{
    struct error error;
    struct simulation *simulation = simulation_create(scenario, &error);
    if (!simulation) {
        result_write_failure(result, &error);
        return;
    }
    struct world *world = simulation->world;
    if (observer && observer->wants_status) {
        world->wants_status = true;
        world->telemetry_ticks = 1;
    }
    while (simulation_tick(simulation)) {
        if (observer && !world->has_failed)
            observer->look(observer->context, simulation);
        *share_done = world->state->time_s / scenario->duration_s;
    }
    write_result(result, simulation_finish(simulation));
    simulation_destroy(simulation);
}

/* Only the first dot divides a key, since a unit's name may hold more. */
const cJSON *result_find(const cJSON *result, const char *key)
{
    size_t length = strcspn(key, ".");
    const cJSON *member = NULL;
    cJSON_ArrayForEach (member, result)
        if (strncmp(member->string, key, length) == 0 && member->string[length] == '\0')
            break;
    if (key[length] == '\0')
        return member;
    return cJSON_IsObject(member) ? json_member(member, key + length + 1) : NULL;
}

const char *result_word_for_null(const char *key)
{
    return strstr(key, "settling_s.") == key ? "never" : "none";
}

static void offer_keys(struct spelling *spelling, const cJSON *result, struct arena *arena)
{
    const cJSON *member = NULL;
    cJSON_ArrayForEach (member, result) {
        const cJSON *inner = NULL;
        if (!cJSON_IsObject(member))
            spelling_offer(spelling, member->string);
        else
            cJSON_ArrayForEach (inner, member)
                spelling_offer(spelling,
                               arena_printf(arena, "%s.%s", member->string, inner->string));
    }
}

bool result_check_key(const struct scenario *scenario, const char *key, struct error *error)
{
    struct arena arena = {0};
    struct buffer text = {0};
    struct optimum *optimum = optimum_create(&arena, scenario);
    optimum->status = OPTIMUM_FOUND;
    write_result(&text,
                 &(struct summary){scenario, grid_state_create(&arena, &scenario->grid), optimum});
    cJSON *blank = json_parse(text.bytes, text.length, error);

    const cJSON *value = result_find(blank, key);
    bool is_single = value && !cJSON_IsObject(value) && !cJSON_IsArray(value);
    if (value && cJSON_IsObject(value) && value->child) {
        error_set(error, "\"%s\" holds several values; name one, as in \"%s.%s\"", key, key,
                  value->child->string);
    } else if (!is_single) {
        struct spelling spelling = {.typed = key};
        offer_keys(&spelling, blank, &arena);
        spelling_explain(&spelling, "summary value", error);
    }
    cJSON_Delete(blank);
    buffer_release(&text);
    arena_release(&arena);
    return is_single;
}
