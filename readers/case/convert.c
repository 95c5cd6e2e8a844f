#include "readers/case/convert.h"

#include <stdlib.h>
#include <string.h>

#include "common/model/grid.h"
#include "readers/case/inverters.h"
#include "readers/case/machines.h"
#include "readers/case/solved.h"

/* What takes the place of a reactance that is too small for a grid. */
#define TIE_REACTANCE_PU 1e-6

/* Generation may miss the load by these shares of it before the slack bus is likely to fail. */
#define LARGEST_SHORTFALL 0.05
#define LARGEST_SURPLUS 0.1 /* with the losses */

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

static cJSON *volt_var_json(const struct inverter *inverter)
{
    const struct case_generator *generator = inverter->generator;
    cJSON *json = cJSON_CreateObject();
    put(json, "response_s", inverter->volt_var_response_s);
    if (fabs(generator->min_mvar) <= FIELD_HUGE)
        put(json, "min_mvar", fmin(generator->min_mvar, generator->max_mvar));
    if (fabs(generator->max_mvar) <= FIELD_HUGE)
        put(json, "max_mvar", generator->max_mvar);
    return json;
}

static cJSON *unit_json(struct power_case *source, const struct inverter *inverter)
{
    enum unit_kind kind = inverter->forms_grid ? UNIT_GFM : UNIT_GFL;
    cJSON *json = cJSON_CreateObject();
    cJSON_AddStringToObject(json, "name", inverter->generator->name);
    put(json, "bus", source->buses[inverter->generator->bus].id);
    cJSON_AddStringToObject(json, "kind",
                            unit_kind_names[inverter->generator->is_machine ? UNIT_SG : kind]);
    put(json, "p0_mw", inverter->p0_mw);
    put(json, "min_mw", inverter->min_mw);
    put(json, "max_mw", inverter->max_mw);
    put(json, "droop_mw_per_hz", inverter->droop_mw_per_hz);
    if (isnan(inverter->voltage_pu))
        put(json, "q0_mvar", inverter->generator->mvar);
    else
        put(json, "voltage_pu", inverter->voltage_pu);
    if (inverter_has_volt_var(inverter))
        cJSON_AddItemToObject(json, "volt_var", volt_var_json(inverter));
    cJSON_AddItemToObject(json, "cost", cost_json(&inverter->cost));
    if (inverter->min_mw == inverter->max_mw)
        cJSON_AddFalseToObject(json, "controlled");
    if (inverter->generator->is_machine)
        machine_describe(source, inverter, json);
    return json;
}

static void raise_reactances(struct power_case *source)
{
    for (size_t i = 0; i < source->branch_count; i++) {
        struct case_branch *branch = &source->branches[i];
        if (!(fabs(branch->x_pu) < SMALLEST_REACTANCE_PU))
            continue;
        remark(&source->remarks, "lines with a zero or tiny reactance were given 1e-6 p.u.",
               "%d-%d (from %g)", source->buses[branch->from].id, source->buses[branch->to].id,
               branch->x_pu);
        branch->x_pu = TIE_REACTANCE_PU;
    }
}

static void note_omissions(const struct power_case *source, struct buffer *notes)
{
    if (source->idle_buses + source->idle_branches + source->idle_generators > 0)
        buffer_printf(notes,
                      "left out as out of service: %zu buses, %zu branches, %zu generators\n",
                      source->idle_buses, source->idle_branches, source->idle_generators);
    remarks_write(&source->remarks, notes);
}

static void note_machines(const struct power_case *source, struct buffer *notes)
{
    size_t count = 0;
    for (size_t i = 0; i < source->generator_count; i++)
        count += source->generators[i].is_machine;
    if (count > 0)
        buffer_printf(notes,
                      "machines: %zu of %zu; they form the grid, and any inverters follow it, "
                      "whatever --gfm-share is\n",
                      count, source->generator_count);
}

static void warn_of_imbalance(const struct power_case *source, const struct fleet *fleet,
                              struct buffer *notes)
{
    double load_mw = 0;
    double generation_mw = 0;
    for (size_t i = 0; i < source->bus_count; i++)
        load_mw += source->buses[i].load_mw + source->buses[i].shunt_mw;
    for (size_t i = 0; i < fleet->count; i++)
        generation_mw += fleet->inverters[i].p0_mw;
    double surplus_mw = generation_mw - load_mw;
    double allowed_mw = fabs(load_mw) * (surplus_mw > 0 ? LARGEST_SURPLUS : LARGEST_SHORTFALL);
    if (fabs(surplus_mw) > allowed_mw && !case_is_solved(source))
        buffer_printf(notes,
                      "warning: the units give %.6g MW for a load of %.6g MW, so slack bus %d is "
                      "far from balance and the AC power flow may have no solution; \"ofcnet "
                      "import --rebalance\" shares the gap among the units\n",
                      generation_mw, load_mw, source->buses[fleet->slack].id);
}

static cJSON *notes_json(const struct buffer *notes)
{
    struct arena arena = {0};
    cJSON *list = cJSON_CreateArray();
    for (const char *line = notes->bytes; line && *line; line += strcspn(line, "\n") + 1)
        cJSON_AddItemToArray(
            list, cJSON_CreateString(arena_printf(&arena, "%.*s", (int)strcspn(line, "\n"), line)));
    arena_release(&arena);
    return list;
}

cJSON *case_to_grid(struct power_case *source, const struct import_rules *given)
{
    struct import_rules rules = *given;
    struct buffer notes = {0};
    rules.nominal_hz = source->nominal_hz;
    raise_reactances(source);
    if (rules.keeps_machines)
        case_keep_machines(source);
    note_machines(source, &notes);
    struct fleet fleet = fleet_choose(source, &rules, &notes);

    cJSON *units = cJSON_CreateArray();
    for (size_t i = 0; i < fleet.count; i++)
        cJSON_AddItemToArray(units, unit_json(source, &fleet.inverters[i]));
    note_omissions(source, &notes);
    warn_of_imbalance(source, &fleet, &notes);

    cJSON *grid = cJSON_CreateObject();
    put(grid, "format", GRID_FORMAT);
    if (source->name)
        cJSON_AddStringToObject(grid, "name", source->name);
    cJSON_AddStringToObject(
        grid, "description",
        arena_printf(&source->arena, "A %s case%s. The case file gives its authors and terms.",
                     source->format,
                     case_has_machines(source) ? ""
                                               : " with inverters in place of its generators"));
    cJSON_AddItemToObject(grid, "notes", notes_json(&notes));
    put(grid, "base_mva", source->base_mva);
    put(grid, "nominal_hz", source->nominal_hz);
    put(grid, "slack_bus", source->buses[fleet.slack].id);

    cJSON *buses = cJSON_AddArrayToObject(grid, "buses");
    for (size_t i = 0; i < source->bus_count; i++)
        cJSON_AddItemToArray(buses, bus_json(&source->buses[i]));
    cJSON *lines = cJSON_AddArrayToObject(grid, "lines");
    for (size_t i = 0; i < source->branch_count; i++)
        cJSON_AddItemToArray(lines, line_json(source, &source->branches[i]));
    cJSON_AddItemToObject(grid, "units", units);
    buffer_release(&notes);
    free(fleet.inverters);
    return grid;
}
