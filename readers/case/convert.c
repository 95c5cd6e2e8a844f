#include "readers/case/convert.h"

#include <stdio.h>
#include <stdlib.h>

#include "common/model/grid.h"
#include "readers/case/inverters.h"

enum {
    NAME_SIZE = 32
};

/* `key` is a literal, which a large grid need not copy for every row. */
static void put(cJSON *object, const char *key, double number)
{
    cJSON_AddItemToObjectCS(object, key, cJSON_CreateNumber(number));
}

static void put_unless(cJSON *object, const char *key, double number, double fallback)
{
    if (number != fallback)
        put(object, key, number);
}

static cJSON *bus_json(const struct case_bus *bus)
{
    cJSON *json = cJSON_CreateObject();
    put(json, "id", bus->id);
    put_unless(json, "load_mw", bus->load_mw, 0);
    put_unless(json, "load_mvar", bus->load_mvar, 0);
    put_unless(json, "shunt_mw", bus->shunt_mw, 0);
    put_unless(json, "shunt_mvar", bus->shunt_mvar, 0);
    return json;
}

static cJSON *line_json(const struct power_case *source, const struct case_branch *branch)
{
    cJSON *json = cJSON_CreateObject();
    put(json, "from", source->buses[branch->from].id);
    put(json, "to", source->buses[branch->to].id);
    put_unless(json, "r_pu", branch->r_pu, 0);
    put(json, "x_pu", branch->x_pu);
    put_unless(json, "b_pu", branch->b_pu, 0);
    put_unless(json, "tap", branch->tap, 1);
    put_unless(json, "shift_deg", branch->shift_deg, 0);
    return json;
}

static cJSON *cost_json(const struct ofcnet_cost *cost)
{
    bool is_square = cost->term_count == 3 && cost->terms[1] == 0;
    return is_square ? cJSON_CreateNumber(cost->terms[2])
                     : cJSON_CreateDoubleArray(cost->terms, cost->term_count);
}

static cJSON *unit_json(const struct power_case *source, const struct inverter *inverter)
{
    char name[NAME_SIZE];
    snprintf(name, sizeof name, "G%zu", inverter->generator->row);

    cJSON *json = cJSON_CreateObject();
    cJSON_AddStringToObject(json, "name", name);
    put(json, "bus", source->buses[inverter->generator->bus].id);
    cJSON_AddStringToObject(json, "kind",
                            unit_kind_names[inverter->forms_grid ? UNIT_GFM : UNIT_GFL]);
    put(json, "p0_mw", inverter->p0_mw);
    put(json, "min_mw", inverter->min_mw);
    put(json, "max_mw", inverter->max_mw);
    put(json, "droop_mw_per_hz", inverter->droop_mw_per_hz);
    if (isnan(inverter->voltage_pu))
        put(json, "q0_mvar", inverter->generator->mvar);
    else
        put(json, "voltage_pu", inverter->voltage_pu);
    cJSON_AddItemToObject(json, "cost", cost_json(&inverter->cost));
    if (inverter->min_mw == inverter->max_mw)
        cJSON_AddFalseToObject(json, "controlled");
    return json;
}

static void note_omissions(const struct power_case *source, struct buffer *notes)
{
    if (source->idle_buses + source->idle_branches + source->idle_generators > 0)
        buffer_printf(notes,
                      "left out as out of service: %zu buses, %zu branches, %zu generators\n",
                      source->idle_buses, source->idle_branches, source->idle_generators);
    if (source->unused_fields)
        buffer_printf(notes, "not used: %s\n", source->unused_fields);
}

cJSON *case_to_grid(const struct power_case *source, const struct import_rules *rules,
                    struct buffer *notes)
{
    note_omissions(source, notes);
    struct fleet fleet = fleet_choose(source, rules, notes);

    cJSON *grid = cJSON_CreateObject();
    put(grid, "format", GRID_FORMAT);
    if (source->name)
        cJSON_AddStringToObject(grid, "name", source->name);
    cJSON_AddStringToObject(grid, "description",
                            "A MATPOWER case with inverters in place of its generators. "
                            "The case file gives its authors and terms.");
    put(grid, "base_mva", source->base_mva);
    put(grid, "nominal_hz", rules->nominal_hz);
    put(grid, "slack_bus", source->buses[fleet.slack].id);

    cJSON *buses = cJSON_AddArrayToObject(grid, "buses");
    for (size_t i = 0; i < source->bus_count; i++)
        cJSON_AddItemToArray(buses, bus_json(&source->buses[i]));
    cJSON *lines = cJSON_AddArrayToObject(grid, "lines");
    for (size_t i = 0; i < source->branch_count; i++)
        cJSON_AddItemToArray(lines, line_json(source, &source->branches[i]));
    cJSON *units = cJSON_AddArrayToObject(grid, "units");
    for (size_t i = 0; i < fleet.count; i++)
        cJSON_AddItemToArray(units, unit_json(source, &fleet.inverters[i]));
    free(fleet.inverters);
    return grid;
}
