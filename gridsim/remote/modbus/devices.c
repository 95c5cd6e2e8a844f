#include "gridsim/remote/modbus/devices.h"

#include <modbus.h>

#include "common/json/parse.h"
#include "common/model/names.h"
#include "common/net/address.h"

enum {
    DEVICES_FORMAT = 1,
    MOST_DEVICES = 256, /* each has a thread, and libmodbus cannot wait on a high descriptor */
    MOST_FLOWS = 256,
    HIGHEST_MODBUS_ID = 247,
    FEWEST_TICKS_TO_REVERT = 3,
};

static const char *const preset_names[] = {"none", "sunspec", NULL};

static bool check_point(const struct point *point, struct error *error)
{
    if (point->scale == 0)
        return fail_key(error, "scale", "must not be 0");
    return point->address + point_word_count(point) - 1 <= UINT16_MAX ||
           fail_key(error, "address", "a %s needs two registers, and this is the last",
                    point_type_names[point->type]);
}

static bool finish_point(void *object, const cJSON *json, const struct reading *reading,
                         struct error *error)
{
    (void)json;
    (void)reading;
    return check_point(object, error);
}

static bool finish_flow(void *object, const cJSON *json, const struct reading *reading,
                        struct error *error)
{
    struct flow_meter *meter = object;
    (void)json;
    return (find_line(reading->grid, meter->line_name, &meter->end, error) ||
            fail_at(error, "line")) &&
           check_point(&meter->point, error);
}

/* `base` is the offset of the point in the struct that the table fills. */
#define POINT_KEY(kind, member, base) \
    .key = #member, .type = FIELD_##kind, .offset = (base) + offsetof(struct point, member)
#define POINT_FIELDS(base)                                                                 \
    ROW(POINT_KEY(INTEGER, address, base), RANGE(0, UINT16_MAX), .required = true,         \
        .help = "Of the first register, counted from 0 as on the wire."),                  \
        ROW(POINT_KEY(CHOICE, type, base), .choices = point_type_names, .required = true), \
        ROW(POINT_KEY(CHOICE, word_order, base), .choices = word_order_names),             \
        ROW(POINT_KEY(CHOICE, table, base), .choices = register_table_names),              \
        ROW(POINT_KEY(NUMBER, scale, base), ANY_NUMBER, .fallback = 1,                     \
            .help = "The value is the raw number times this.")

static const struct field point_fields[] = {POINT_FIELDS(0), {0}};
static const struct schema point_schema = {sizeof(struct point), point_fields, finish_point};

static const struct field flow_fields[] = {
    {KEYED(TEXT, "line", struct flow_meter, line_name), .required = true,
     .help = "Such as \"3-18\". The flow, in MW, counts from the bus named first."},
    POINT_FIELDS(offsetof(struct flow_meter, point)),
    {0},
};
static const struct schema flow_schema = {sizeof(struct flow_meter), flow_fields, finish_flow};

#define POINT(member) \
    MEMBER(OBJECT, struct register_map, member), .schema = &point_schema, .no_defaults = true
static const struct field map_fields[] = {
    {POINT(frequency_hz), .required = true},
    {POINT(output_mw), .required = true, .help = "The active power that the unit delivers."},
    {POINT(setpoint_mw), .help = "The total that it is to deliver at the nominal frequency."},
    {POINT(enable), .help = "Is set to 1 to make it follow the setpoint, and to 0 to release it."},
    {POINT(revert_s), .help = "The device's timer: it releases itself after this much silence."},
    {0},
};
static const struct schema map_schema = {sizeof(struct register_map), map_fields, NULL};

static bool check_written(const struct point *point, const char *key, double min, double max,
                          struct error *error)
{
    if (!point_exists(point))
        return fail(error,
                    "\"%s\" is missing; a unit that ofcnet moves needs \"setpoint_mw\", "
                    "\"enable\" and \"revert_s\"",
                    key);
    if (point->table != HOLDING_REGISTERS)
        return fail_key(error, key, "only holding registers can be written");
    return point_spans(point, min, max) ||
           fail_key(error, key, "%s with a scale of %g cannot hold %.10g to %.10g",
                    point_type_names[point->type], point->scale, min, max);
}

bool register_map_check_driven(const struct register_map *map, const struct unit *unit,
                               int revert_s, struct error *error)
{
    return check_written(&map->setpoint_mw, "setpoint_mw", unit->min_mw, unit->max_mw, error) &&
           check_written(&map->enable, "enable", 1, 1, error) &&
           check_written(&map->revert_s, "revert_s", revert_s, revert_s, error);
}

static bool finish_device(void *object, const cJSON *json, const struct reading *reading,
                          struct error *error)
{
    struct modbus_device *device = object;
    int map_count = (device->preset != PRESET_NONE) + (json_member(json, "registers") != NULL);
    size_t unit = 0;
    if (device->modbus_id > HIGHEST_MODBUS_ID && device->modbus_id != MODBUS_TCP_SLAVE)
        return fail_key(error, "modbus_id", "must be at most %d, or %d", HIGHEST_MODBUS_ID,
                        MODBUS_TCP_SLAVE);
    if (!device->unit_name && (map_count > 0 || device->flow_count == 0))
        return fail(error, "the key \"unit\" is missing; only a meter of \"flows\" needs none");
    if (device->unit_name && map_count != 1)
        return fail(error, "give either \"preset\" or \"registers\"");
    if (device->unit_name && !find_unit(reading->grid, device->unit_name, &unit, error))
        return fail_at(error, "unit");

    device->unit = device->unit_name ? &reading->grid->units[unit] : NULL;
    device->label = arena_printf(
        reading->arena, "the %s %s at %s:%d", device->unit ? "device of" : "meter of line",
        device->unit ? device->unit_name : device->flows[0].line_name, device->host, device->port);
    return true;
}

static const struct field device_fields[] = {
    {KEYED(TEXT, "unit", struct modbus_device, unit_name), .help = "Its name in the grid."},
    {MEMBER(TEXT, struct modbus_device, host), .required = true},
    {MEMBER(INTEGER, struct modbus_device, port), RANGE(1, UINT16_MAX), .required = true,
     .help = "502 on most devices."},
    {MEMBER(INTEGER, struct modbus_device, modbus_id), RANGE(1, MODBUS_TCP_SLAVE), .fallback = 1,
     .help = "Also called the unit id, or the slave id."},
    {MEMBER(CHOICE, struct modbus_device, preset), .choices = preset_names,
     .help = "With sunspec, the device itself says where its registers are."},
    {MEMBER(OBJECT, struct modbus_device, registers), .schema = &map_schema, .no_defaults = true},
    {LIST(struct modbus_device, flows, flow_count, &flow_schema), RANGE(0, MOST_FLOWS)},
    {0},
};
static const struct schema device_schema = {sizeof(struct modbus_device), device_fields,
                                            finish_device};

static const struct field list_fields[] = {
    {KEYED(TEXT, "$schema", struct device_list, schema_uri), .help = "For editors; ignored."},
    {MEMBER(INTEGER, struct device_list, format), RANGE(DEVICES_FORMAT, DEVICES_FORMAT),
     .fallback = DEVICES_FORMAT, .help = "The version of this file format."},
    {MEMBER(NUMBER, struct device_list, timeout_s), RANGE(0.01, 60), .fallback = 1,
     .help = "A device that takes longer to answer is lost."},
    {MEMBER(INTEGER, struct device_list, revert_s), RANGE(1, 3600), .fallback = 5,
     .help = "The silence after which a device goes back to its own control."},
    {LIST(struct device_list, devices, device_count, &device_schema), RANGE(1, MOST_DEVICES),
     .required = true},
    {0},
};
const struct schema device_list_schema = {sizeof(struct device_list), list_fields, NULL};

static bool overlap(const struct point *first, const struct point *second)
{
    return first->address < second->address + point_word_count(second) &&
           second->address < first->address + point_word_count(first);
}

/* A slip of one digit would otherwise send a unit's setpoint to another unit, or to its timer. */
static bool writes_clash(const struct modbus_device *first, const struct modbus_device *second)
{
    if (!device_is_driven(first) || !device_is_driven(second) || first->port != second->port ||
        first->host_number.s_addr != second->host_number.s_addr ||
        first->modbus_id != second->modbus_id)
        return false;
    if (first->preset != PRESET_NONE || second->preset != PRESET_NONE)
        return first != second;
    const struct point *setpoint = &first->registers.setpoint_mw;
    const struct register_map *other = &second->registers;
    return (first != second && overlap(setpoint, &other->setpoint_mw)) ||
           overlap(setpoint, &other->enable) || overlap(setpoint, &other->revert_s) ||
           overlap(&first->registers.enable, &other->revert_s);
}

/* Marks the device's unit and lines as listed. */
static bool check_device(const struct device_list *list, struct modbus_device *device,
                         const struct grid *grid, bool *has_unit, bool *has_line,
                         struct error *error)
{
    if (!address_resolve(device->host, &device->host_number, error))
        return fail_at(error, "host");
    if (device_is_driven(device) && device->preset == PRESET_NONE &&
        !register_map_check_driven(&device->registers, device->unit, list->revert_s, error))
        return fail_at(error, "registers");
    if (device->unit && has_unit[device->unit - grid->units])
        return fail_key(error, "unit", "%s has a device already", device->unit_name);
    if (device->unit)
        has_unit[device->unit - grid->units] = true;
    for (const struct modbus_device *other = list->devices; other <= device; other++)
        if (writes_clash(device, other) || writes_clash(other, device))
            return fail(error, "it would write registers that are also written for %s",
                        other->unit_name);
    for (size_t i = 0; i < device->flow_count; i++) {
        if (has_line[end_line(device->flows[i].end)])
            return fail_key(error, "flows", "line %s has a meter already",
                            device->flows[i].line_name);
        has_line[end_line(device->flows[i].end)] = true;
    }
    return true;
}

static bool check_list(struct device_list *list, struct scenario *scenario, struct error *error)
{
    const struct grid *grid = &scenario->grid;
    bool *has_unit = ARENA_NEW(&scenario->arena, bool, grid->unit_count);
    bool *has_line = ARENA_NEW(&scenario->arena, bool, grid->line_count);
    bool has_frequency = false;
    if (list->revert_s < FEWEST_TICKS_TO_REVERT * scenario_tick_s(scenario))
        return fail_key(error, "revert_s", "must be at least %d ticks, %g s",
                        FEWEST_TICKS_TO_REVERT, FEWEST_TICKS_TO_REVERT * scenario_tick_s(scenario));
    for (size_t i = 0; i < list->device_count; i++) {
        if (!check_device(list, &list->devices[i], grid, has_unit, has_line, error))
            return fail_at(error, "devices[%zu]", i);
        has_frequency |= list->devices[i].unit != NULL;
    }

    for (size_t i = 0; i < grid->unit_count; i++)
        if (!has_unit[i] && (grid->units[i].controlled || grid->units[i].has_agc))
            return fail(error,
                        "no device for the unit %s; list one, or set its \"controlled\" to "
                        "false in the grid",
                        grid->units[i].name);
    for (size_t i = 0; i < scenario->line_limit_count; i++)
        if (!has_line[end_line(scenario->line_limits[i].end)])
            return fail(error, "line %s has a limit, so a device must give it under \"flows\"",
                        scenario->line_limits[i].name);
    for (size_t i = 0; i < grid->line_count; i++)
        list->unmetered_line_count += !has_line[i];
    return has_frequency || fail(error, "no device has a \"unit\", so none gives the frequency");
}

const struct device_list *device_list_load(const char *path, struct scenario *scenario,
                                           struct error *error)
{
    struct device_list *list = ARENA_NEW(&scenario->arena, struct device_list, 1);
    struct reading reading = {.arena = &scenario->arena, .grid = &scenario->grid};
    cJSON *json = json_parse_file(path, error);
    bool is_valid = json && ((schema_read(&device_list_schema, json, list, &reading, error) &&
                              check_list(list, scenario, error)) ||
                             fail_in(error, "%s", path));
    cJSON_Delete(json);
    return is_valid ? list : NULL;
}
