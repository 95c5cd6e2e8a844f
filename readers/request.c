#include "readers/request.h"

#include <stdlib.h>

#include "common/json/parse.h"
#include "readers/event_schema.h"

static const char *const question_names[] = {"status", "scenario", NULL};
static const struct field question_fields[] = {
    {KEYED(CHOICE, "get", struct request, kind), .choices = question_names},
    {0},
};
static const struct schema question_schema = {sizeof(struct request), question_fields, NULL};

struct request *request_parse(const char *text, size_t length, const struct scenario *scenario,
                              struct error *error)
{
    if (length > COMMAND_MAX_SIZE) {
        error_set(error, "a command may be at most %d bytes", COMMAND_MAX_SIZE);
        return NULL;
    }
    cJSON *json = json_parse(text, length, error);
    if (!json)
        return NULL;

    struct request *request = allocate(1, sizeof *request);
    struct reading reading = {.arena = &request->arena,
                              .grid = &scenario->grid,
                              .seed = scenario->seed,
                              .communication = &scenario->communication};
    request->kind = REQUEST_EVENT;
    bool is_valid = json_member(json, "get")
                        ? schema_read(&question_schema, json, request, &reading, error)
                        : schema_read(&event_schema, json, &request->event, &reading, error);
    cJSON_Delete(json);
    if (is_valid)
        return request;
    request_destroy(request);
    return NULL;
}

void request_destroy(struct request *request)
{
    if (!request)
        return;
    arena_release(&request->arena);
    free(request);
}
