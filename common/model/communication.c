#include "common/model/communication.h"

#include <string.h>

#include "common/model/islands.h"
#include "common/model/names.h"
#include "common/model/topology.h"

#define DEFAULT_HEARTBEAT_S 1

static bool is_word(const cJSON *json, const char *word)
{
    const char *text = cJSON_GetStringValue(json);
    return text && strcmp(text, word) == 0;
}

bool find_agent(const struct communication *communication, int id, size_t *bus, struct error *error)
{
    return find_bus(&communication->graph, id, bus, error) &&
           (communication->has_agent[*bus] ||
            fail(error, "bus %d has no agent; see communication.agents", id));
}

bool read_bus_list(const cJSON *json, const struct reading *reading, size_t **buses, size_t *count,
                   struct error *error)
{
    static const struct field bus_id = {.type = FIELD_INTEGER, BUS_ID};
    if (!cJSON_IsArray(json) || !json->child)
        return fail(error, "expected a list of bus ids");
    *buses = ARENA_NEW(reading->arena, size_t, (size_t)cJSON_GetArraySize(json));
    *count = 0;
    const cJSON *item = NULL;
    cJSON_ArrayForEach (item, json) {
        double id = 0;
        if (!schema_read_number(&bus_id, item, &id, error) ||
            !find_bus(reading->grid, (int)id, &(*buses)[*count], error))
            return fail_at(error, "[%zu]", *count);
        ++*count;
    }
    return true;
}

/* Gives the agents in the order of a ring: as they are listed, or else by their ids. */
static bool list_agents(const cJSON *json, const struct reading *reading, size_t **agents,
                        size_t *count, struct error *error)
{
    const struct grid *grid = reading->grid;
    if (cJSON_IsArray(json))
        return read_bus_list(json, reading, agents, count, error);
    if (json && !is_word(json, "all") && !is_word(json, "units"))
        return fail(error, "expected \"all\", \"units\" or a list of bus ids");

    *agents = ARENA_NEW(reading->arena, size_t, grid->bus_count);
    for (size_t i = 0; i < grid->bus_count; i++)
        if (grid->buses_by_id[i]->unit_count > 0 || !is_word(json, "units"))
            (*agents)[(*count)++] = (size_t)(grid->buses_by_id[i] - grid->buses);
    return true;
}

static bool place_agents(struct communication *communication, const size_t *listed, size_t count,
                         struct arena *arena, struct error *error)
{
    const struct grid *grid = &communication->graph;
    communication->has_agent = ARENA_NEW(arena, bool, grid->bus_count);
    for (size_t i = 0; i < count; i++) {
        if (communication->has_agent[listed[i]]) {
            error_set(error, "bus %d is listed twice", grid->buses[listed[i]].id);
            return fail_at(error, "[%zu]", i);
        }
        communication->has_agent[listed[i]] = true;
    }
    communication->agents = ARENA_NEW(arena, size_t, count);
    for (size_t bus = 0; bus < grid->bus_count; bus++)
        if (communication->has_agent[bus])
            communication->agents[communication->agent_count++] = bus;
    return true;
}

/* Keeps the lines that have an agent at each end. */
static struct topology follow_lines(struct communication *communication, struct arena *arena)
{
    const struct grid *grid = &communication->graph;
    struct topology topology = {ARENA_NEW(arena, struct bus_pair, grid->line_count), 0};
    communication->line_of_link = ARENA_NEW(arena, size_t, grid->line_count);
    for (size_t i = 0; i < grid->line_count; i++) {
        const struct line *line = &grid->lines[i];
        if (communication->has_agent[line->from] && communication->has_agent[line->to]) {
            communication->line_of_link[topology.count] = i;
            topology.links[topology.count++] = (struct bus_pair){line->from, line->to};
        }
    }
    return topology;
}

static bool read_link(const struct communication *communication, const cJSON *json,
                      const struct reading *reading, struct bus_pair *link, struct error *error)
{
    size_t *buses = NULL;
    size_t count = 0;
    if (!cJSON_IsArray(json) || cJSON_GetArraySize(json) != 2)
        return fail(error, "expected two bus ids, as in [30, 31]");
    if (!read_bus_list(json, reading, &buses, &count, error))
        return false;
    const struct bus *sites = reading->grid->buses;
    return find_agent(communication, sites[buses[0]].id, &link->from, error) &&
           find_agent(communication, sites[buses[1]].id, &link->to, error) &&
           (link->from != link->to || fail(error, "joins bus %d to itself", sites[link->to].id));
}

static bool read_links(const struct communication *communication, const struct reading *reading,
                       struct topology *topology, struct error *error)
{
    size_t count = (size_t)cJSON_GetArraySize(communication->graph_json);
    if (count > GRID_MAX_LINES)
        return fail(error, "%zu links are more than the limit of %d", count, GRID_MAX_LINES);
    topology->links = ARENA_NEW(reading->arena, struct bus_pair, count);
    const cJSON *item = NULL;
    cJSON_ArrayForEach (item, communication->graph_json) {
        if (!read_link(communication, item, reading, &topology->links[topology->count], error))
            return fail_at(error, "[%zu]", topology->count);
        topology->count++;
    }
    return true;
}

static bool find_topology(struct communication *communication, const size_t *listed,
                          const struct reading *reading, struct topology *topology,
                          struct error *error)
{
    const cJSON *json = communication->graph_json;
    size_t count = communication->agent_count;
    if (cJSON_IsArray(json))
        return read_links(communication, reading, topology, error);
    if (is_word(json, "complete") && count > BUS_MAX_LINES + 1)
        return fail(error,
                    "\"complete\" gives each of the %zu agents more than the limit of %d links",
                    count, BUS_MAX_LINES);

    if (!json || is_word(json, "lines"))
        *topology = follow_lines(communication, reading->arena);
    else if (is_word(json, "ring"))
        *topology = topology_ring(reading->arena, listed, count);
    else if (is_word(json, "complete"))
        *topology = topology_complete(reading->arena, listed, count);
    else if (is_word(json, "nearest"))
        *topology = topology_nearest(reading->arena, reading->grid, listed, count);
    else
        return fail(error, "expected \"lines\", \"ring\", \"complete\", \"nearest\" or a list of "
                           "pairs of bus ids");
    return true;
}

/* Puts the links in the place of the graph's lines, each of the same weight. */
static bool join_agents(struct grid *graph, const struct topology *topology, struct arena *arena,
                        struct error *error)
{
    struct line *links = ARENA_NEW(arena, struct line, topology->count);
    for (size_t i = 0; i < topology->count; i++)
        links[i] = (struct line){.from_id = graph->buses[topology->links[i].from].id,
                                 .to_id = graph->buses[topology->links[i].to].id,
                                 .x_pu = 1,
                                 .tap = 1};
    return grid_replace_lines(graph, links, topology->count, arena, error);
}

/* Only links along parallel lines may join the same two agents. */
static bool check_joined_once(const struct grid *graph, struct error *error)
{
    for (size_t i = graph->line_count; i-- > 0;) {
        const struct line *link = &graph->lines[i];
        if (strchr(link->name, '#')) {
            error_set(error, "buses %d and %d are joined already; a link goes both ways",
                      link->from_id, link->to_id);
            return fail_at(error, "[%zu]", i);
        }
    }
    return true;
}

static const char *describe_split(const struct communication *communication, struct arena *arena)
{
    const struct grid *graph = &communication->graph;
    struct islands *parts = islands_create(arena, graph);
    islands_find(parts, graph, NULL, NULL);
    size_t part_count = parts->count - (graph->bus_count - communication->agent_count);
    if (part_count == 1)
        return NULL;

    const size_t *first = communication->agents;
    const size_t *apart = first;
    while (parts->of_bus[*apart] == parts->of_bus[*first])
        apart++;
    return arena_printf(arena,
                        "The communication graph has %zu parts, whose agents cannot agree: no path "
                        "leads from bus %d to bus %d. The graph \"nearest\" is always connected.",
                        part_count, graph->buses[*first].id, graph->buses[*apart].id);
}

static bool finish_communication(void *object, const cJSON *json, const struct reading *reading,
                                 struct error *error)
{
    struct communication *communication = object;
    struct grid *graph = &communication->graph;
    struct topology topology = {0};
    size_t *listed = NULL;
    size_t count = 0;
    (void)json;

    *graph = *reading->grid;
    if (!list_agents(communication->agents_json, reading, &listed, &count, error) ||
        !place_agents(communication, listed, count, reading->arena, error))
        return fail_at(error, "agents");
    if (!find_topology(communication, listed, reading, &topology, error))
        return fail_at(error, "graph");

    communication->links_are_lines = communication->line_of_link && count == graph->bus_count;
    if (communication->links_are_lines)
        return true;
    if (!join_agents(graph, &topology, reading->arena, error) ||
        !(communication->line_of_link || check_joined_once(graph, error)))
        return fail_at(error, "graph");
    communication->split = describe_split(communication, reading->arena);
    return true;
}

static bool count_ticks(const char *key, double ms, double tick_ms, int *ticks, struct error *error)
{
    double rounded = round(ms / tick_ms);
    if (rounded < 1 || rounded > SENDING_MAX_TICKS)
        return fail_key(error, key, "must come to between 1 and %d ticks; control.tick_ms is %.10g",
                        SENDING_MAX_TICKS, tick_ms);
    *ticks = (int)rounded;
    return true;
}

bool communication_set_tick(struct communication *communication, double tick_ms,
                            struct error *error)
{
    struct sending *sending = &communication->sending;
    bool is_triggered = !isnan(communication->threshold);
    if (!is_triggered && !isnan(communication->heartbeat_s))
        return fail_key(error, "heartbeat_s", "goes with a \"threshold\"; or give a \"period_ms\"");
    if (!is_triggered && isnan(communication->period_ms))
        return true;

    double period_ms = given_or(communication->period_ms, tick_ms);
    double heartbeat_ms = period_ms;
    if (is_triggered) {
        sending->threshold = communication->threshold;
        heartbeat_ms = given_or(communication->heartbeat_s * MS_PER_S,
                                at_least(period_ms, DEFAULT_HEARTBEAT_S * MS_PER_S));
    }
    if (heartbeat_ms < period_ms)
        return fail_key(error, "heartbeat_s", "must be at least the period, %.10g ms", period_ms);
    return count_ticks("period_ms", period_ms, tick_ms, &sending->period_ticks, error) &&
           count_ticks("heartbeat_s", heartbeat_ms, tick_ms, &sending->heartbeat_ticks, error);
}

/* Both keys are needed before either can be checked. */
static bool keep_json(const cJSON *json, void *value, const struct reading *reading,
                      struct error *error)
{
    (void)reading;
    (void)error;
    *(const cJSON **)value = json;
    return true;
}

#define IDS_SCHEMA "\"type\": \"array\", \"items\": {\"type\": \"integer\", \"minimum\": 1}"

static void describe_agents(struct json_writer *writer)
{
    json_verbatim(writer, "anyOf",
                  "[{\"enum\": [\"all\", \"units\"]}, {" IDS_SCHEMA ", \"minItems\": 1}]");
}

static void describe_graph(struct json_writer *writer)
{
    json_verbatim(writer, "anyOf",
                  "[{\"enum\": [\"lines\", \"ring\", \"complete\", \"nearest\"]}, {\"type\": "
                  "\"array\", \"items\": {" IDS_SCHEMA ", \"minItems\": 2, \"maxItems\": 2}}]");
}

static const struct codec agents_codec = {keep_json, NULL, describe_agents};
static const struct codec graph_codec = {keep_json, NULL, describe_graph};

static const struct field communication_fields[] = {
    {KEYED(CUSTOM, "agents", struct communication, agents_json), .codec = &agents_codec,
     .help = "The buses that have an agent: all, those with units, or a list of ids."},
    {KEYED(CUSTOM, "graph", struct communication, graph_json), .codec = &graph_codec,
     .help = "Who talks to whom: a shape, or a list of pairs of bus ids. By default, the lines."},
    {MEMBER(NUMBER, struct communication, period_ms), RANGE(0, 3600000), .above_min = true, UNSET,
     .help = "The least time between two messages on a link; one tick by default."},
    {MEMBER(NUMBER, struct communication, threshold), NOT_NEGATIVE, UNSET,
     .help = "Send only when a value has moved by more than this, or the heartbeat is due."},
    {MEMBER(NUMBER, struct communication, heartbeat_s), RANGE(0, 3600), .above_min = true, UNSET,
     .help = "With a threshold: the most time between two messages on a link; 1 by default."},
    {0},
};
const struct schema communication_schema = {sizeof(struct communication), communication_fields,
                                            finish_communication};
