#include "common/wire/briefing.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

#include "common/json/parse.h"
#include "common/model/grid.h"

#define ABOVE_ZERO RANGE(0, DBL_MAX), .above_min = true, .required = true
#define AT_LEAST_ZERO RANGE(0, DBL_MAX), .required = true
#define FINITE RANGE(-DBL_MAX, DBL_MAX)
#define COUNTER RANGE(0, INT32_MAX), .required = true
#define WRITTEN_APART .is_written_apart = true
#define GAINS(owner) MEMBER(CUSTOM, owner, gains), .codec = &gains_codec

static void write_list(struct json_writer *writer, const struct gain_list *list)
{
    for (size_t i = 0; i < list->count; i++)
        json_number(writer, list->gains[i].name, list->gains[i].value);
}

static void write_gains(struct json_writer *writer, const char *key, const void *value)
{
    const struct briefed_gains *gains = value;
    write_list(writer, &gains->legacy);
    json_open_object(writer, key);
    write_list(writer, &gains->own);
    json_close_object(writer);
}

static bool read_gains(const cJSON *json, void *value, const struct reading *reading,
                       struct error *error)
{
    struct gain_list *list = &((struct briefed_gains *)value)->own;
    if (!cJSON_IsObject(json))
        return fail(error, "expected an object");
    list->gains = ARENA_NEW(reading->arena, struct named_gain, (size_t)cJSON_GetArraySize(json));
    const cJSON *member = NULL;
    cJSON_ArrayForEach (member, json)
        if (cJSON_IsNumber(member) && isfinite(member->valuedouble))
            list->gains[list->count++] = (struct named_gain){
                arena_printf(reading->arena, "%s", member->string), member->valuedouble};
    return true;
}

static const struct codec gains_codec = {read_gains, write_gains, NULL};

/* A gridsim of release 1 sends no "gains", and puts them beside the other keys. */
static bool finish_gains(struct briefed_gains *gains, const cJSON *json,
                         const struct reading *reading, struct error *error)
{
    return json_member(json, "gains") || read_gains(json, gains, reading, error);
}

static bool finish_unit(void *unit, const cJSON *json, const struct reading *reading,
                        struct error *error)
{
    return finish_gains(&((struct briefed_unit *)unit)->gains, json, reading, error);
}

static bool finish_line(void *line, const cJSON *json, const struct reading *reading,
                        struct error *error)
{
    return finish_gains(&((struct briefed_line *)line)->gains, json, reading, error);
}

static const struct field unit_fields[] = {
    {MEMBER(TEXT, struct briefed_unit, name)},
    {MEMBER(BOOLEAN, struct briefed_unit, controlled)},
    {MEMBER(NUMBER, struct briefed_unit, droop_mw_per_hz), AT_LEAST_ZERO},
    {MEMBER(NUMBER, struct briefed_unit, inertia_mw_s_per_hz), AT_LEAST_ZERO},
    {MEMBER(CUSTOM, struct briefed_unit, cost), .codec = &cost_codec, .required = true},
    {GAINS(struct briefed_unit)},
    {0},
};
static const struct schema unit_briefing = {sizeof(struct briefed_unit), unit_fields, finish_unit};

static const struct field line_fields[] = {
    {MEMBER(INTEGER, struct briefed_line, line), COUNTER},
    {MEMBER(INTEGER, struct briefed_line, neighbour), BUS_ID, .required = true},
    {MEMBER(NUMBER, struct briefed_line, susceptance_mw_per_rad), FINITE, .required = true},
    {MEMBER(NUMBER, struct briefed_line, min_mw), FINITE, .fallback = -INFINITY},
    {MEMBER(NUMBER, struct briefed_line, max_mw), FINITE, .fallback = INFINITY},
    {GAINS(struct briefed_line)},
    {0},
};
static const struct schema line_briefing = {sizeof(struct briefed_line), line_fields, finish_line};

/* The keys written apart say which link it is. If the links are the lines, the lines' keys do. */
static const struct field link_fields[] = {
    {KEYED(INTEGER, "line", struct briefed_link, link), COUNTER, WRITTEN_APART},
    {MEMBER(INTEGER, struct briefed_link, neighbour), BUS_ID, .required = true, WRITTEN_APART},
    {MEMBER(INTEGER, struct briefed_link, along), RANGE(-1, BUS_MAX_LINES - 1), .fallback = -1,
     WRITTEN_APART},
    LINK_FIELDS(struct briefed_link, 0),
    {MEMBER(CUSTOM, struct briefed_link, tamper), .codec = &tamper_codec},
    {MEMBER(TEXT, struct briefed_link, endpoint)},
    {MEMBER(TEXT, struct briefed_link, key)},
    {0},
};
static const struct schema link_briefing = {sizeof(struct briefed_link), link_fields, NULL};

static const struct field sending_fields[] = {
    {MEMBER(INTEGER, struct sending, period_ticks), RANGE(0, SENDING_MAX_TICKS)},
    {MEMBER(INTEGER, struct sending, heartbeat_ticks), RANGE(0, SENDING_MAX_TICKS)},
    {MEMBER(NUMBER, struct sending, threshold), NOT_NEGATIVE},
    {0},
};
static const struct schema sending_briefing = {sizeof(struct sending), sending_fields, NULL};

static bool read_links_from_lines(struct briefing *briefing, const cJSON *lines,
                                  const struct reading *reading, struct error *error)
{
    briefing->links = ARENA_NEW(reading->arena, struct briefed_link, briefing->line_count);
    const cJSON *line = NULL;
    cJSON_ArrayForEach (line, lines) {
        struct briefed_link *link = &briefing->links[briefing->link_count];
        if (!schema_read(&link_briefing, line, link, reading, error))
            return fail_at(error, "lines[%zu]", briefing->link_count);
        link->along = (int)briefing->link_count++;
    }
    return true;
}

static bool finish_bus(void *object, const cJSON *json, const struct reading *reading,
                       struct error *error)
{
    struct briefing *briefing = object;
    for (size_t i = 0; i < briefing->link_count; i++)
        if (briefing->links[i].along >= (int)briefing->line_count)
            return fail(error, "links[%zu] runs along no line of this bus", i);
    briefing->links_are_lines = !json_member(json, "links");
    if (briefing->links_are_lines &&
        !read_links_from_lines(briefing, json_member(json, "lines"), reading, error))
        return false;
    return finish_gains(&briefing->gains, json, reading, error);
}

static const struct field briefing_fields[] = {
    {LIST(struct briefing, lines, line_count, &line_briefing), RANGE(0, BUS_MAX_LINES),
     WRITTEN_APART},
    {LIST(struct briefing, links, link_count, &link_briefing), RANGE(0, BUS_MAX_LINES),
     WRITTEN_APART},
    {MEMBER(OBJECT, struct briefing, sending), .schema = &sending_briefing, WRITTEN_APART},
    {MEMBER(INTEGER, struct briefing, run), COUNTER},
    {MEMBER(INTEGER, struct briefing, revision), COUNTER},
    {MEMBER(INTEGER, struct briefing, bus), BUS_ID, .required = true},
    {MEMBER(INTEGER, struct briefing, incarnation), COUNTER},
    {MEMBER(BOOLEAN, struct briefing, stopped)},
    {MEMBER(BOOLEAN, struct briefing, lockstep)},
    {MEMBER(INTEGER, struct briefing, seed), COUNTER},
    {MEMBER(NUMBER, struct briefing, tick_s), RANGE(1e-6, 10), .required = true},
    {MEMBER(NUMBER, struct briefing, speed), RANGE(1e-3, 1e6), .required = true},
    {MEMBER(NUMBER, struct briefing, timeout_s), RANGE(0, 3600), .required = true},
    {MEMBER(TEXT, struct briefing, law), .required = true},
    {MEMBER(CHOICE, struct briefing, coupling), .choices = coupling_names},
    {GAINS(struct briefing)},
    {MEMBER(NUMBER, struct briefing, mu_max), ABOVE_ZERO},
    {MEMBER(BOOLEAN, struct briefing, central)},
    PATH_FIELDS(struct briefing, 0),
    {LIST(struct briefing, units, unit_count, &unit_briefing), RANGE(0, BUS_MAX_UNITS)},
    {0},
};
static const struct schema briefing_schema = {sizeof(struct briefing), briefing_fields, finish_bus};

struct briefing *briefing_create(void)
{
    return allocate(1, sizeof(struct briefing));
}

void briefing_destroy(struct briefing *briefing)
{
    if (!briefing)
        return;
    arena_release(&briefing->arena);
    free(briefing);
}

static void write_lines(struct json_writer *writer, const struct briefing *briefing)
{
    json_open_array(writer, "lines");
    for (size_t i = 0; i < briefing->line_count; i++) {
        json_open_object(writer, NULL);
        schema_write_members(writer, &line_briefing, &briefing->lines[i]);
        if (briefing->links_are_lines)
            schema_write_members(writer, &link_briefing, &briefing->links[i]);
        json_close_object(writer);
    }
    json_close_array(writer);
}

static void write_links(struct json_writer *writer, const struct briefing *briefing)
{
    json_open_array(writer, "links");
    for (size_t i = 0; i < briefing->link_count; i++) {
        const struct briefed_link *link = &briefing->links[i];
        json_open_object(writer, NULL);
        json_integer(writer, "line", link->link);
        json_integer(writer, "neighbour", link->neighbour);
        json_integer(writer, "along", link->along);
        schema_write_members(writer, &link_briefing, link);
        json_close_object(writer);
    }
    json_close_array(writer);
}

void briefing_write(const struct briefing *briefing, struct buffer *out)
{
    struct json_writer writer = {.out = out};
    json_open_object(&writer, NULL);
    schema_write_members(&writer, &briefing_schema, briefing);
    write_lines(&writer, briefing);
    if (!briefing->links_are_lines)
        write_links(&writer, briefing);
    if (briefing->sending.heartbeat_ticks > 0)
        schema_write(&writer, "sending", &sending_briefing, &briefing->sending);
    json_close_object(&writer);
}

struct briefing *briefing_parse(const char *text, size_t length, struct error *error)
{
    cJSON *json = json_parse(text, length, error);
    if (!json)
        return NULL;

    struct briefing *briefing = briefing_create();
    struct reading reading = {.arena = &briefing->arena, .ignore_unknown_keys = true};
    if (!schema_read(&briefing_schema, json, briefing, &reading, error)) {
        briefing_destroy(briefing);
        briefing = NULL;
    }
    cJSON_Delete(json);
    return briefing;
}

double gain_list_find(const struct gain_list *list, const char *name)
{
    for (size_t i = 0; i < list->count; i++)
        if (strcmp(list->gains[i].name, name) == 0)
            return list->gains[i].value;
    return NAN;
}

static bool holds_gains(const struct briefed_gains *gains, const struct ofcnet_law *law,
                        enum ofcnet_scope scope, struct error *error)
{
    for (size_t i = 0; i < law->gain_count; i++)
        if (law->gains[i].scope == scope && isnan(gain_list_find(&gains->own, law->gains[i].name)))
            return fail(error,
                        "it lacks the gain %s; does gridsim have the same build of the law %s?",
                        law->gains[i].name, law->name);
    return true;
}

bool briefing_suits(const struct briefing *briefing, const struct ofcnet_law *law,
                    struct error *error)
{
    if (law->needs_lines && !briefing->links_are_lines)
        return fail(error, "its links are not its lines, which the law %s needs", law->name);
    bool suits = holds_gains(&briefing->gains, law, OFCNET_EACH_BUS, error);
    for (size_t i = 0; suits && i < briefing->unit_count; i++)
        suits = holds_gains(&briefing->units[i].gains, law, OFCNET_EACH_UNIT, error);
    for (size_t i = 0; suits && i < briefing->line_count; i++)
        suits = holds_gains(&briefing->lines[i].gains, law, OFCNET_EACH_LINE, error);
    return suits;
}
