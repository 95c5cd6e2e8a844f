/* The scenario format. scenario_load.c finds the files and applies --set. */
#include "common/model/names.h"
#include "readers/event_schema.h"
#include "readers/scenario.h"

/* Ticks travel as 32 bits. */
#define MAX_TICKS 4e9

static bool finish_line_limit(void *object, const cJSON *json, const struct reading *reading,
                              struct error *error)
{
    struct line_limit *limit = object;
    (void)json;

    if (!find_line(reading->grid, limit->name, &limit->end, error))
        return fail_at(error, "line");
    if (isinf(limit->min_mw) && isinf(limit->max_mw))
        return fail(error, "give \"min_mw\", \"max_mw\" or both");
    if (limit->min_mw > limit->max_mw)
        return fail(error, "min_mw (%.10g) is above max_mw (%.10g)", limit->min_mw, limit->max_mw);
    return true;
}

static bool check_limited_once(struct scenario *scenario, struct error *error)
{
    bool *limited = ARENA_NEW(&scenario->arena, bool, scenario->grid.line_count);
    for (size_t i = 0; i < scenario->line_limit_count; i++) {
        const struct line_limit *limit = &scenario->line_limits[i];
        if (limited[end_line(limit->end)]) {
            error_set(error, "line %s has a limit already", limit->name);
            return fail_at(error, "line_limits[%zu].line", i);
        }
        limited[end_line(limit->end)] = true;
    }
    return true;
}

static bool check_section(const struct scenario *scenario, const char *key,
                          const struct fault_section *section, struct error *error)
{
    double tick_ms = scenario->control.tick_ms;
    for (size_t i = 0; i < section->override_count; i++)
        if (!impairment_check(&section->overrides[i].impairment, tick_ms, error))
            return fail_at(error, "%s.overrides[%zu]", key, i);
    return impairment_check(&section->impairment, tick_ms, error) || fail_at(error, "%s", key);
}

static bool check_delays(const struct scenario *scenario, struct error *error)
{
    for (size_t i = 0; i < scenario->event_count; i++)
        if (!event_check_delays(&scenario->events[i], scenario->control.tick_ms, error))
            return fail_at(error, "events[%zu]", i);
    return check_section(scenario, "links", &scenario->links, error) &&
           check_section(scenario, "measurements", &scenario->measurements, error) &&
           check_section(scenario, "setpoints", &scenario->setpoints, error);
}

/* Nobody can move such a unit, so the tuning and the optimum must not count on it. */
static void release_units_without_agents(struct scenario *scenario)
{
    struct communication *communication = &scenario->communication;
    for (size_t i = 0; i < scenario->grid.unit_count; i++) {
        struct unit *unit = &scenario->grid.units[i];
        if (unit->controlled && !communication->has_agent[unit->bus]) {
            unit->controlled = false;
            communication->released_unit_count++;
        }
    }
}

static bool finish_scenario(void *object, const cJSON *json, const struct reading *reading,
                            struct error *error)
{
    struct scenario *scenario = object;
    (void)json;
    (void)reading;

    if (scenario->duration_s / scenario_tick_s(scenario) > MAX_TICKS)
        return fail_key(error, "duration_s", "more than the limit of %.0f ticks", MAX_TICKS);
    for (size_t i = 0; i < scenario->event_count; i++) {
        if (isnan(scenario->events[i].at_s)) {
            error_set(error, "the key \"at_s\" is missing");
            return fail_at(error, "events[%zu]", i);
        }
        if (plant_traits[scenario->plant].is_equipment &&
            !event_check_for_equipment(&scenario->events[i], &scenario->grid, error))
            return fail_at(error, "events[%zu]", i);
    }
    /* One that comes from a recording has run already, and must still open. */
    if (scenario->may_name_files && !check_delays(scenario, error))
        return false;
    if (!communication_set_tick(&scenario->communication, scenario->control.tick_ms, error))
        return fail_at(error, "communication");
    release_units_without_agents(scenario);
    return check_limited_once(scenario, error);
}

static const struct field line_limit_fields[] = {
    {KEYED(TEXT, "line", struct line_limit, name), .required = true,
     .help = "\"3-18\", or \"3-18#2\" among parallel lines. Flow counts from the bus named first."},
    {MEMBER(NUMBER, struct line_limit, min_mw), ANY_NUMBER, .fallback = -INFINITY,
     .help = "Lowest total flow."},
    {MEMBER(NUMBER, struct line_limit, max_mw), ANY_NUMBER, .fallback = INFINITY,
     .help = "Highest total flow."},
    {0},
};
static const struct schema line_limit_schema = {sizeof(struct line_limit), line_limit_fields,
                                                finish_line_limit};

#define OVERRIDES(items)                                                                         \
    LIST(struct fault_section, overrides, override_count, items), RANGE(0, SCENARIO_MAX_EVENTS), \
        .help = "Exceptions; later ones win."

static const struct field links_fields[] = {
    LINK_FIELDS(struct fault_section, 0), {OVERRIDES(&link_change_schema)}, {0}};
static const struct field path_fields[] = {
    PATH_FIELDS(struct fault_section, 0), {OVERRIDES(&path_change_schema)}, {0}};
static const struct field noise_fields[] = {
    NOISE_FIELDS(struct fault_section, 0), {OVERRIDES(&noise_change_schema)}, {0}};
static const struct schema links_schema = {sizeof(struct fault_section), links_fields, NULL};
static const struct schema path_schema = {sizeof(struct fault_section), path_fields, NULL};
static const struct schema noise_section_schema = {sizeof(struct fault_section), noise_fields,
                                                   NULL};

/* The loader has read the grid already, because the other keys refer to it. */
static bool skip_grid(const cJSON *json, void *value, const struct reading *reading,
                      struct error *error)
{
    (void)json;
    (void)value;
    (void)reading;
    (void)error;
    return true;
}

static void describe_grid(struct json_writer *writer)
{
    json_verbatim(writer, "anyOf", "[{\"type\": \"string\"}, {\"$ref\": \"grid.schema.json\"}]");
}

static const struct codec grid_codec = {skip_grid, NULL, describe_grid};

static const struct field scenario_fields[] = {
    {KEYED(TEXT, "$schema", struct scenario, schema_uri), .help = "For editors; ignored."},
    {MEMBER(INTEGER, struct scenario, format), RANGE(SCENARIO_FORMAT, SCENARIO_FORMAT),
     .fallback = SCENARIO_FORMAT, .help = "The version of this file format."},
    {MEMBER(TEXT, struct scenario, name)},
    {MEMBER(TEXT, struct scenario, description)},
    {MEMBER(CUSTOM, struct scenario, grid), .codec = &grid_codec, .required = true,
     .help = "A path, relative to this file, or the grid itself."},
    {MEMBER(CHOICE, struct scenario, plant), .choices = plant_names},
    {MEMBER(OBJECT, struct scenario, physics), .schema = &physics_schema},
    {MEMBER(NUMBER, struct scenario, duration_s), RANGE(0, 1e7), .above_min = true, .fallback = 30},
    {MEMBER(INTEGER, struct scenario, seed), RANGE(0, INT32_MAX), .fallback = 1,
     .help = "Seeds all noise and impairments."},
    {MEMBER(NUMBER, struct scenario, telemetry_ms), RANGE(0.01, 3600000), .fallback = 100,
     .help = "Time between telemetry frames, rounded up to whole ticks."},
    {MEMBER(OBJECT, struct scenario, communication), .schema = &communication_schema,
     .help = "Where the agents are, who talks to whom, and when."},
    {MEMBER(OBJECT, struct scenario, control), .schema = &control_schema},
    {LIST(struct scenario, line_limits, line_limit_count, &line_limit_schema),
     RANGE(0, GRID_MAX_LINES)},
    {MEMBER(OBJECT, struct scenario, links), .schema = &links_schema,
     .help = "Impairments between agents."},
    {MEMBER(OBJECT, struct scenario, measurements), .schema = &path_schema,
     .help = "Impairments from the grid to the agents."},
    {MEMBER(OBJECT, struct scenario, setpoints), .schema = &path_schema,
     .help = "Impairments from the agents to the grid."},
    {MEMBER(OBJECT, struct scenario, noise), .schema = &noise_section_schema,
     .help = "Errors of the sensors."},
    {LIST(struct scenario, events, event_count, &event_schema), RANGE(0, SCENARIO_MAX_EVENTS)},
    {0},
};
const struct schema scenario_schema = {sizeof(struct scenario), scenario_fields, finish_scenario};
