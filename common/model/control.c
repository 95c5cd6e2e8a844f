#include "common/model/control.h"

#include <string.h>

#include "common/base/text.h"
#include "common/model/communication.h"

#define DEFAULT_TIMEOUT_S 0.5
#define DEFAULT_TIMEOUT_TICKS 25

const char *const coupling_names[] = {"passive", "direct", NULL};

static bool has_extension(const char *name, const char *wanted)
{
    const char *extension = strrchr(name, '.');
    return extension && strcmp(extension, wanted) == 0;
}

bool law_is_python(const char *name)
{
    return has_extension(name, ".py");
}

bool law_is_file(const char *name)
{
    return law_is_python(name) || has_extension(name, ".so");
}

bool law_needs_lines_for_limits(const struct ofcnet_law *law)
{
    return law->version >= 2 && law->needs_lines_for_limits;
}

unsigned law_unwatched_values(const struct ofcnet_law *law)
{
    return law->version >= 2 ? law->unwatched_values : 0;
}

const struct ofcnet_gain *law_find_gain(const struct ofcnet_law *law, const char *name)
{
    for (size_t i = 0; i < law->gain_count; i++)
        if (!law->gains[i].is_derived && strcmp(law->gains[i].name, name) == 0)
            return &law->gains[i];
    return NULL;
}

static bool keep_gains(const cJSON *json, void *value, const struct reading *reading,
                       struct error *error)
{
    (void)reading;
    *(const cJSON **)value = json;
    return cJSON_IsObject(json) || fail(error, "expected an object");
}

static void describe_gains(struct json_writer *writer)
{
    json_text(writer, "type", "object");
    json_verbatim(writer, "additionalProperties", "{\"type\": \"number\"}");
}

static const struct codec gains_codec = {keep_gains, NULL, describe_gains};

static bool finish_control(void *object, const cJSON *json, const struct reading *reading,
                           struct error *error)
{
    struct control *control = object;
    double tick_s = control->tick_ms / MS_PER_S;
    (void)json;

    if (control->law_name && !text_is_printable(control->law_name))
        return fail_key(error, "law", "must be printable text");
    size_t bus = 0;
    if (control->central_bus_id &&
        !find_agent(reading->communication, control->central_bus_id, &bus, error))
        return fail_at(error, "central_bus");
    control->timeout_s =
        given_or(control->timeout_s, fmax(DEFAULT_TIMEOUT_S, DEFAULT_TIMEOUT_TICKS * tick_s));
    if (control->timeout_s < 2 * tick_s)
        return fail_key(error, "timeout_s", "must be at least two ticks, %.10g s", 2 * tick_s);
    return true;
}

static const struct field control_fields[] = {
    {KEYED(TEXT, "law", struct control, law_name),
     .help =
         "The name of a built-in law, or the path of a .py or .so file, relative to this file."},
    {MEMBER(CHOICE, struct control, coupling), .choices = coupling_names,
     .help = "What neighbours exchange: waves, or mu and psi as the paper prints it."},
    {MEMBER(NUMBER, struct control, tick_ms), RANGE(0.01, 10000), .fallback = 20,
     .help = "The control period."},
    {MEMBER(NUMBER, struct control, timeout_s), RANGE(0, 3600), UNSET,
     .help = "Silence after which a link is dropped; the longer of 0.5 s and 25 ticks by default."},
    {MEMBER(NUMBER, struct control, droop_factor), RANGE(0, 1000), .fallback = 1,
     .help = "The droop that agents believe, over the true one."},
    {KEYED(INTEGER, "central_bus", struct control, central_bus_id), BUS_ID,
     .help = "Where a central controller sits; the middle of the grid by default."},
    {MEMBER(CUSTOM, struct control, gains), .codec = &gains_codec,
     .help = "Each defaults to a value that follows from the grid."},
    {0},
};
const struct schema control_schema = {sizeof(struct control), control_fields, finish_control};
