#include "common/model/grid.h"

#include <stdlib.h>
#include <string.h>

#include "common/base/text.h"
#include "common/model/islands.h"
#include "common/model/names.h"

/* Generation and load may differ by this share, for rounding. */
#define BALANCE_TOLERANCE 1e-3

static int compare_bus_ids(const void *first, const void *second)
{
    const struct bus *left = *(const struct bus *const *)first;
    const struct bus *right = *(const struct bus *const *)second;
    if (left->id != right->id)
        return left->id < right->id ? -1 : 1;
    return left < right ? -1 : 1;
}

static bool index_buses(struct grid *grid, struct arena *arena, struct error *error)
{
    const struct bus **sorted = ARENA_NEW(arena, const struct bus *, grid->bus_count);
    for (size_t i = 0; i < grid->bus_count; i++)
        sorted[i] = &grid->buses[i];
    qsort(sorted, grid->bus_count, sizeof(const struct bus *), compare_bus_ids);
    grid->buses_by_id = sorted;

    for (size_t i = 1; i < grid->bus_count; i++) {
        if (sorted[i]->id == sorted[i - 1]->id) {
            error_set(error, "bus %d is already buses[%td]", sorted[i]->id,
                      sorted[i - 1] - grid->buses);
            return fail_at(error, "buses[%td].id", sorted[i] - grid->buses);
        }
    }
    return true;
}

static int compare_unit_names(const void *first, const void *second)
{
    const struct unit *left = *(const struct unit *const *)first;
    const struct unit *right = *(const struct unit *const *)second;
    int order = strcmp(left->name, right->name);
    return order != 0 ? order : (left > right) - (left < right);
}

static bool check_unit_names(const struct grid *grid, struct arena *arena, struct error *error)
{
    const struct unit **sorted = ARENA_NEW(arena, const struct unit *, grid->unit_count);
    for (size_t i = 0; i < grid->unit_count; i++)
        sorted[i] = &grid->units[i];
    qsort(sorted, grid->unit_count, sizeof(const struct unit *), compare_unit_names);

    for (size_t i = 1; i < grid->unit_count; i++) {
        if (strcmp(sorted[i]->name, sorted[i - 1]->name) == 0) {
            error_set(error, "\"%s\" is already the name of units[%td]", sorted[i]->name,
                      sorted[i - 1] - grid->units);
            return fail_at(error, "units[%td].name", sorted[i] - grid->units);
        }
    }
    return true;
}

static bool resolve_buses(struct grid *grid, struct error *error)
{
    for (size_t i = 0; i < grid->line_count; i++) {
        struct line *line = &grid->lines[i];
        if (!find_bus(grid, line->from_id, &line->from, error))
            return fail_at(error, "lines[%zu].from", i);
        if (!find_bus(grid, line->to_id, &line->to, error))
            return fail_at(error, "lines[%zu].to", i);
        grid->buses[line->from].end_count++;
        grid->buses[line->to].end_count++;
    }
    for (size_t i = 0; i < grid->unit_count; i++) {
        struct unit *unit = &grid->units[i];
        if (!find_bus(grid, unit->bus_id, &unit->bus, error))
            return fail_at(error, "units[%zu].bus", i);
        grid->buses[unit->bus].unit_count++;
    }
    size_t slack = 0;
    return grid->slack_bus_id == 0 || find_bus(grid, grid->slack_bus_id, &slack, error) ||
           fail_at(error, "slack_bus");
}

/* Turns the counts that resolve_buses() left into lists. */
static bool attach_to_buses(struct grid *grid, struct arena *arena, struct error *error)
{
    for (size_t i = 0; i < grid->bus_count; i++) {
        struct bus *bus = &grid->buses[i];
        if (bus->end_count > BUS_MAX_LINES || bus->unit_count > BUS_MAX_UNITS) {
            error_set(error, "bus %d passes the limit of %d lines or %d units", bus->id,
                      BUS_MAX_LINES, BUS_MAX_UNITS);
            return fail_at(error, "buses[%zu]", i);
        }
        bus->ends = ARENA_NEW(arena, size_t, bus->end_count);
        bus->units = ARENA_NEW(arena, size_t, bus->unit_count);
        bus->end_count = 0;
        bus->unit_count = 0;
    }
    for (size_t end = 0; end < 2 * grid->line_count; end++) {
        struct bus *bus = &grid->buses[end_bus(grid, end)];
        bus->ends[bus->end_count++] = end;
    }
    for (size_t i = 0; i < grid->unit_count; i++) {
        struct bus *bus = &grid->buses[grid->units[i].bus];
        bus->units[bus->unit_count++] = i;
    }
    return true;
}

static bool check_connected(const struct grid *grid, struct arena *arena, struct error *error)
{
    struct islands *islands = islands_create(arena, grid);
    islands_find(islands, grid, NULL, NULL);
    for (size_t i = 0; i < grid->bus_count; i++)
        if (islands->of_bus[i] != islands->of_bus[0])
            return fail_key(error, "lines",
                            "the grid is disconnected: no path leads from bus %d to bus %d",
                            grid->buses[0].id, grid->buses[i].id);
    if (!islands->bus_live[0])
        return fail_key(error, "units",
                        "no grid-forming unit; at least one must be of kind \"gfm\" or \"sg\"");
    return true;
}

static bool check_balance(const struct grid *grid, struct error *error)
{
    double generation_mw = 0;
    double load_mw = 0;
    double size_mw = 0;
    for (size_t i = 0; i < grid->unit_count; i++) {
        generation_mw += grid->units[i].p0_mw;
        size_mw += fabs(grid->units[i].p0_mw);
    }
    for (size_t i = 0; i < grid->bus_count; i++)
        load_mw += grid->buses[i].load_mw + grid->buses[i].shunt_mw;
    if (grid->slack_bus_id != 0 || fabs(generation_mw - load_mw) <= BALANCE_TOLERANCE * size_mw)
        return true;
    return fail_key(error, "units",
                    "unbalanced: p0_mw sums to %.8g MW and the loads to %.8g MW; "
                    "make them equal, or name a slack_bus",
                    generation_mw, load_mw);
}

static bool finish_grid(void *object, const cJSON *json, const struct reading *reading,
                        struct error *error)
{
    struct grid *grid = object;
    struct arena *arena = reading->arena;
    (void)json;

    if (!index_buses(grid, arena, error) || !check_unit_names(grid, arena, error) ||
        !resolve_buses(grid, error) || !attach_to_buses(grid, arena, error))
        return false;
    name_lines(grid, arena);
    return check_connected(grid, arena, error) && check_balance(grid, error);
}

bool grid_replace_lines(struct grid *copy, struct line *lines, size_t count, struct arena *arena,
                        struct error *error)
{
    const struct bus *old_buses = copy->buses;
    copy->buses = ARENA_NEW(arena, struct bus, copy->bus_count);
    copy->lines = lines;
    copy->line_count = count;
    for (size_t i = 0; i < copy->bus_count; i++)
        copy->buses[i].id = old_buses[i].id;
    if (!index_buses(copy, arena, error) || !resolve_buses(copy, error))
        return false;
    for (const struct bus *bus = copy->buses; bus < copy->buses + copy->bus_count; bus++)
        if (bus->end_count > BUS_MAX_LINES)
            return fail(error, "bus %d passes the limit of %d links", bus->id, BUS_MAX_LINES);
    attach_to_buses(copy, arena, error);
    name_lines(copy, arena);
    return true;
}

static bool finish_line(void *object, const cJSON *json, const struct reading *reading,
                        struct error *error)
{
    const struct line *line = object;
    (void)json;
    (void)reading;

    if (line->from_id == line->to_id)
        return fail(error, "both ends are bus %d", line->from_id);
    if (fabs(line->x_pu) < SMALLEST_REACTANCE_PU)
        return fail_key(error, "x_pu", "zero reactance; give at least %g, or merge the two buses",
                        SMALLEST_REACTANCE_PU);
    return true;
}

static bool read_notes(const cJSON *json, void *value, const struct reading *reading,
                       struct error *error)
{
    struct buffer lines = {0};
    bool is_valid = cJSON_IsArray(json);
    const cJSON *note = NULL;
    cJSON_ArrayForEach (note, json) {
        is_valid = is_valid && cJSON_IsString(note) && text_is_printable(note->valuestring);
        if (is_valid)
            buffer_printf(&lines, "%s\n", note->valuestring);
    }
    *(const char **)value = lines.bytes ? arena_printf(reading->arena, "%s", lines.bytes) : NULL;
    buffer_release(&lines);
    return is_valid || fail(error, "must be a list of texts, each on one line");
}

static void describe_notes(struct json_writer *writer)
{
    json_text(writer, "type", "array");
    json_verbatim(writer, "items", "{\"type\": \"string\"}");
}

static const struct codec notes_codec = {read_notes, NULL, describe_notes};

static const struct field bus_fields[] = {
    {MEMBER(INTEGER, struct bus, id), BUS_ID, .required = true},
    {MEMBER(NUMBER, struct bus, load_mw), ANY_NUMBER},
    {MEMBER(NUMBER, struct bus, load_mvar), ANY_NUMBER},
    {MEMBER(NUMBER, struct bus, shunt_mw), ANY_NUMBER, .help = "Drawn by a shunt at 1 p.u."},
    {MEMBER(NUMBER, struct bus, shunt_mvar), ANY_NUMBER, .help = "Supplied by a shunt at 1 p.u."},
    {0},
};
static const struct schema bus_schema = {sizeof(struct bus), bus_fields, NULL};

static const struct field line_fields[] = {
    {KEYED(INTEGER, "from", struct line, from_id), BUS_ID, .required = true},
    {KEYED(INTEGER, "to", struct line, to_id), BUS_ID, .required = true},
    {MEMBER(NUMBER, struct line, r_pu), ANY_NUMBER, .help = "Series resistance."},
    {MEMBER(NUMBER, struct line, x_pu), ANY_NUMBER, .required = true,
     .help = "Series reactance; not zero."},
    {MEMBER(NUMBER, struct line, b_pu), ANY_NUMBER, .help = "Total charging susceptance."},
    {MEMBER(NUMBER, struct line, tap), RANGE(0.1, 10), .fallback = 1,
     .help = "Turns ratio at the from end."},
    {MEMBER(NUMBER, struct line, shift_deg), RANGE(-360, 360),
     .help = "Phase shift at the from end; positive delays."},
    {0},
};
static const struct schema line_schema = {sizeof(struct line), line_fields, finish_line};

static const struct field grid_fields[] = {
    {KEYED(TEXT, "$schema", struct grid, schema_uri), .help = "For editors; ignored."},
    {MEMBER(INTEGER, struct grid, format), RANGE(GRID_FORMAT, GRID_FORMAT), .fallback = GRID_FORMAT,
     .help = "The version of this file format."},
    {MEMBER(TEXT, struct grid, name)},
    {MEMBER(TEXT, struct grid, description)},
    {MEMBER(CUSTOM, struct grid, notes), .codec = &notes_codec,
     .help = "Shown whenever the grid is used. An import lists here what it assumed or left out."},
    {MEMBER(NUMBER, struct grid, base_mva), RANGE(1e-6, 1e6), .required = true,
     .help = "The base of the per-unit values."},
    {MEMBER(NUMBER, struct grid, nominal_hz), RANGE(1, 1000), .fallback = 60},
    {KEYED(INTEGER, "slack_bus", struct grid, slack_bus_id), BUS_ID,
     .help = "The bus whose load takes up any mismatch and the losses at the start. "
             "Without it, all loads are scaled."},
    {LIST(struct grid, buses, bus_count, &bus_schema), RANGE(1, GRID_MAX_BUSES), .required = true},
    {LIST(struct grid, lines, line_count, &line_schema), RANGE(0, GRID_MAX_LINES)},
    {LIST(struct grid, units, unit_count, &unit_schema), RANGE(0, GRID_MAX_UNITS),
     .required = true},
    {0},
};
const struct schema grid_schema = {sizeof(struct grid), grid_fields, finish_grid};
