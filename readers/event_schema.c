#include "readers/event_schema.h"

#include <string.h>

#include "common/json/parse.h"
#include "common/model/names.h"
#include "readers/series_schema.h"

enum {
    MOST_REPORTED_POINTS = 100000
};

static bool resolve_target(void *object, const cJSON *json, const struct reading *reading,
                           struct error *error)
{
    struct target *target = &((struct event *)object)->target;
    const struct grid *grid = reading->grid;
    (void)json;

    target->bus = NO_INDEX;
    target->neighbour = NO_INDEX;
    target->line = NO_INDEX;
    target->unit = NO_INDEX;
    if (target->bus_id && target->link_name)
        return fail(error, "give \"bus\" or \"link\", not both");
    if (target->one_way && !target->bus_id && !target->link_name)
        return fail_key(error, "one_way", "needs a \"link\" or a \"bus\" to lead from");
    if (target->bus_id && !find_bus(grid, target->bus_id, &target->bus, error))
        return fail_at(error, "bus");
    if (target->link_name && !find_neighbours(reading->communication, target->link_name,
                                              &target->bus, &target->neighbour, error))
        return fail_at(error, "link");
    if (target->unit_name && !find_unit(grid, target->unit_name, &target->unit, error))
        return fail_at(error, "unit");
    if (target->line_name) {
        size_t end = 0;
        if (!find_line(grid, target->line_name, &end, error))
            return fail_at(error, "line");
        target->line = end_line(end);
    }
    return true;
}

/* For an event whose bus, if it names one, must have an agent. */
static bool resolve_agent(void *object, const cJSON *json, const struct reading *reading,
                          struct error *error)
{
    struct target *target = &((struct event *)object)->target;
    if (!resolve_target(object, json, reading, error))
        return false;
    return !target->bus_id ||
           find_agent(reading->communication, target->bus_id, &target->bus, error) ||
           fail_at(error, "bus");
}

static bool finish_inject(void *object, const cJSON *json, const struct reading *reading,
                          struct error *error)
{
    const struct event *event = object;
    bool has_series = event->series.count > 0;
    bool has_step = !isnan(event->mw);
    if (has_step == has_series)
        return fail(error, "give either \"mw\" or \"series\"");
    if (has_series && event->ramp_s > 0)
        return fail_key(error, "ramp_s", "goes with \"mw\", not with a series");
    return resolve_target(object, json, reading, error);
}

/* Widens [*low, *high] to hold a limit's new value, or every point of its series. */
static void widen(double *low, double *high, double value, const struct series *series)
{
    *low = fmin(*low, value);
    *high = fmax(*high, value);
    for (size_t i = 0; i < series->count; i++) {
        *low = fmin(*low, series->points[i].value);
        *high = fmax(*high, series->points[i].value);
    }
}

static bool finish_limits(void *object, const cJSON *json, const struct reading *reading,
                          struct error *error)
{
    const struct event *event = object;
    int floors = !isnan(event->min_mw) + (event->min_series.count > 0);
    int ceilings = !isnan(event->max_mw) + (event->max_series.count > 0);
    if (floors + ceilings == 0)
        return fail(error, "give \"min_mw\" or \"max_mw\", or a series for one");
    if (floors > 1 || ceilings > 1)
        return fail(error, "give a limit as a value or as a series, not both");
    if (!resolve_target(object, json, reading, error))
        return false;

    const struct unit *unit = &reading->grid->units[event->target.unit];
    if (event->min_mw > event->max_mw)
        return unit_check_limits(unit, event->min_mw, event->max_mw, error);
    double low = unit->min_mw;
    double high = unit->max_mw;
    widen(&low, &high, event->min_mw, &event->min_series);
    widen(&low, &high, event->max_mw, &event->max_series);
    return unit_check_limits(unit, low, high, error);
}

static bool finish_heal(void *object, const cJSON *json, const struct reading *reading,
                        struct error *error)
{
    const struct event *event = object;
    if (event->everything && (event->target.bus_id || event->target.link_name))
        return fail_key(error, "everything", "goes with no \"link\" or \"bus\"");
    return resolve_agent(object, json, reading, error);
}

static bool finish_tamper(void *object, const cJSON *json, const struct reading *reading,
                          struct error *error)
{
    struct event *event = object;
    return tamper_from_keys(&event->tamper, &event->tamper_keys, error) &&
           resolve_agent(object, json, reading, error);
}

static bool finish_breaker(void *object, const cJSON *json, const struct reading *reading,
                           struct error *error)
{
    const struct target *target = &((const struct event *)object)->target;
    if (!target->line_name == !target->unit_name)
        return fail(error, "give either \"line\" or \"unit\"");
    return resolve_target(object, json, reading, error);
}

static bool read_bus_set(const cJSON *json, void *value, const struct reading *reading,
                         struct error *error)
{
    size_t *buses = NULL;
    size_t count = 0;
    if (!read_bus_list(json, reading, &buses, &count, error))
        return false;
    bool *inside = ARENA_NEW(reading->arena, bool, reading->grid->bus_count);
    for (size_t i = 0; i < count; i++)
        inside[buses[i]] = true;
    *(bool **)value = inside;
    return true;
}

static void describe_bus_set(struct json_writer *writer)
{
    json_text(writer, "type", "array");
    json_integer(writer, "minItems", 1);
    json_verbatim(writer, "items", "{\"type\": \"integer\", \"minimum\": 1}");
}

static const struct codec bus_set_codec = {read_bus_set, NULL, describe_bus_set};

#define TARGET_BUS KEYED(INTEGER, "bus", struct event, target.bus_id), BUS_ID
#define TARGET_UNIT KEYED(TEXT, "unit", struct event, target.unit_name)
#define TARGET_LINKS                                                                       \
    ROW(KEYED(TEXT, "link", struct event, target.link_name),                               \
        .help = "Two neighbours, as in \"3-18\". With neither link nor bus: every link."), \
        ROW(TARGET_BUS, .help = "Every link of this bus."),                                \
        ROW(KEYED(BOOLEAN, "one_way", struct event, target.one_way),                       \
            .help = "Only messages that leave the bus named first.")
#define RAMP \
    MEMBER(NUMBER, struct event, ramp_s), NOT_NEGATIVE, .help = "Spread the change over this time."

static const struct field inject_fields[] = {
    {TARGET_BUS, .required = true},
    {MEMBER(NUMBER, struct event, mw), ANY_NUMBER, UNSET,
     .help = "Generation to add; negative adds load."},
    {RAMP},
    {MEMBER(CUSTOM, struct event, series), .codec = &series_codec,
     .help = "Generation to add, over time."},
    {0},
};
static const struct field limits_fields[] = {
    {TARGET_UNIT, .required = true},
    {MEMBER(NUMBER, struct event, min_mw), ANY_NUMBER, UNSET,
     .help = "The new lowest total setpoint."},
    {MEMBER(NUMBER, struct event, max_mw), ANY_NUMBER, UNSET,
     .help = "The new highest total setpoint."},
    {RAMP},
    {MEMBER(CUSTOM, struct event, min_series), .codec = &series_codec, .help = "min_mw over time."},
    {MEMBER(CUSTOM, struct event, max_series), .codec = &series_codec, .help = "max_mw over time."},
    {0},
};
static const struct field link_change_fields[] = {
    TARGET_LINKS, LINK_FIELDS(struct event, NAN), {0}};
static const struct field path_change_fields[] = {
    {TARGET_BUS}, PATH_FIELDS(struct event, NAN), {0}};
static const struct field noise_change_fields[] = {
    {TARGET_BUS}, NOISE_FIELDS(struct event, NAN), {0}};
static const struct field cut_fields[] = {TARGET_LINKS, {0}};
static const struct field tamper_fields[] = {TARGET_LINKS, TAMPER_FIELDS(struct event), {0}};
static const struct field heal_fields[] = {
    TARGET_LINKS,
    {MEMBER(BOOLEAN, struct event, everything),
     .help = "Also clear all impairments and noise, "
             "reclose all that tripped and restart stopped agents."},
    {0},
};
static const struct field partition_fields[] = {
    {KEYED(CUSTOM, "buses", struct event, target.inside), .codec = &bus_set_codec,
     .required = true},
    {0},
};
static const struct field breaker_fields[] = {
    {KEYED(TEXT, "line", struct event, target.line_name)},
    {TARGET_UNIT},
    {0},
};
static const struct field agent_fields[] = {{TARGET_BUS, .required = true}, {0}};

static const struct schema inject_schema = {sizeof(struct event), inject_fields, finish_inject};
static const struct schema limits_schema = {sizeof(struct event), limits_fields, finish_limits};
const struct schema link_change_schema = {sizeof(struct event), link_change_fields, resolve_agent};
const struct schema path_change_schema = {sizeof(struct event), path_change_fields, resolve_agent};
const struct schema noise_change_schema = {sizeof(struct event), noise_change_fields,
                                           resolve_agent};
static const struct schema cut_schema = {sizeof(struct event), cut_fields, resolve_agent};
static const struct schema heal_schema = {sizeof(struct event), heal_fields, finish_heal};
static const struct schema partition_schema = {sizeof(struct event), partition_fields,
                                               resolve_target};
static const struct schema breaker_schema = {sizeof(struct event), breaker_fields, finish_breaker};
static const struct schema agent_schema = {sizeof(struct event), agent_fields, resolve_agent};
static const struct schema tamper_schema = {sizeof(struct event), tamper_fields, finish_tamper};

/* An action's body fills the event itself. */
#define ACTION(name, body) \
    .key = (name), .type = FIELD_OBJECT, .schema = (body), .no_defaults = true

static const struct field event_fields[] = {
    [EVENT_INJECT] = {ACTION("inject", &inject_schema),
                      .help = "Adds generation or load at a bus."},
    [EVENT_LIMITS] = {ACTION("limits", &limits_schema), .help = "Moves a unit's limits."},
    [EVENT_LINKS] = {ACTION("links", &link_change_schema), .help = "Impairs links between agents."},
    [EVENT_MEASUREMENTS] = {ACTION("measurements", &path_change_schema),
                            .help = "Impairs the path from the grid to one agent, or all."},
    [EVENT_SETPOINTS] = {ACTION("setpoints", &path_change_schema),
                         .help = "Impairs the path from one agent, or all, to the grid."},
    [EVENT_NOISE] = {ACTION("noise", &noise_change_schema),
                     .help = "Changes the sensors of one bus, or all."},
    [EVENT_CUT] = {ACTION("cut", &cut_schema), .help = "Stops all messages on links."},
    [EVENT_HEAL] = {ACTION("heal", &heal_schema), .help = "Mends cut links, and ends tampering."},
    [EVENT_PARTITION] = {ACTION("partition", &partition_schema),
                         .help = "Cuts every link between these buses and the rest."},
    [EVENT_TRIP] = {ACTION("trip", &breaker_schema),
                    .help = "Opens a line, or takes a unit offline."},
    [EVENT_RECLOSE] = {ACTION("reclose", &breaker_schema), .help = "Undoes a trip."},
    [EVENT_STOP] = {ACTION("stop", &agent_schema), .help = "Stops a bus's agent."},
    [EVENT_RESTART] = {ACTION("restart", &agent_schema), .help = "Starts a bus's agent afresh."},
    [EVENT_TAMPER] = {ACTION("tamper", &tamper_schema),
                      .help = "Makes the values that arrive along links false."},
    {MEMBER(NUMBER, struct event, at_s), RANGE(0, 1e7), UNSET,
     .help = "When it happens; required in a scenario."},
    {0},
};

/* A series this long would hold up the tick that reports it. No live command can have one. */
static void write_abridged(struct json_writer *writer, const char *key, const cJSON *json)
{
    int count = key && strcmp(key, "points") == 0 ? cJSON_GetArraySize(json) : 0;
    if (count > MOST_REPORTED_POINTS) {
        json_verbatim(writer, key, "[]");
        json_integer(writer, "point_count", count);
    } else if (cJSON_IsObject(json)) {
        const cJSON *member = NULL;
        json_open_object(writer, key);
        cJSON_ArrayForEach (member, json)
            write_abridged(writer, member->string, member);
        json_close_object(writer);
    } else {
        json_tree(writer, key, json);
    }
}

static bool finish_event(void *object, const cJSON *json, const struct reading *reading,
                         struct error *error)
{
    struct event *event = object;
    int actions = 0;
    for (int kind = 0; event_fields[kind].type == FIELD_OBJECT; kind++) {
        if (json_member(json, event_fields[kind].key)) {
            event->kind = (enum event_kind)kind;
            actions++;
        }
    }
    if (actions != 1)
        return fail(error, "an event needs exactly one action, such as \"inject\"; found %d",
                    actions);

    struct buffer text = {0};
    write_abridged(&(struct json_writer){.out = &text}, NULL, json);
    event->json = arena_printf(reading->arena, "%s", text.bytes);
    buffer_release(&text);
    return true;
}

bool event_check_delays(const struct event *event, double tick_ms, struct error *error)
{
    return impairment_check(&event->impairment, tick_ms, error) ||
           fail_at(error, "%s", event_fields[event->kind].key);
}

const struct schema event_schema = {sizeof(struct event), event_fields, finish_event};
