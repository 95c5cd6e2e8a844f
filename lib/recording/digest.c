#include "lib/recording/digest.h"

#include <endian.h>
#include <string.h>

#include "common/json/parse.h"

void digest_init(struct digest *digest, struct arena *arena, const struct scenario *scenario)
{
    const struct grid *grid = &scenario->grid;
    *digest = (struct digest){
        .grid = grid,
        .state = grid_state_create(arena, grid),
        .sigmas = ARENA_NEW(arena, double, grid->line_count),
        .is_limited = ARENA_NEW(arena, bool, grid->line_count),
    };
    for (size_t i = 0; i < scenario->line_limit_count; i++)
        digest->is_limited[end_line(scenario->line_limits[i].end)] = true;
}

void digest_release(struct digest *digest)
{
    buffer_release(&digest->overview);
}

/* A member of a bus, a unit or a line, and where its value goes. */
struct wanted {
    const char *key;
    double *number;
    bool *flag;
};

/* Reads an object. A number that it lacks becomes NaN, and a flag false. */
static void read_wanted(struct slice *cursor, const struct wanted *wanted, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (wanted[i].number)
            *wanted[i].number = NAN;
        if (wanted[i].flag)
            *wanted[i].flag = false;
    }
    struct slice key;
    while (skim_key(cursor, &key)) {
        size_t i = 0;
        while (i < count && !slice_is(key, wanted[i].key))
            i++;
        if (i < count && wanted[i].number)
            *wanted[i].number = skim_number(cursor);
        else if (i < count && wanted[i].flag)
            *wanted[i].flag = slice_is(skim_value(cursor), "true");
        else
            skim_value(cursor);
    }
}

static void read_bus(struct digest *digest, struct slice *cursor, size_t bus)
{
    double frequency_hz = NAN;
    const struct wanted wanted[] = {
        {"injection_mw", &digest->state->injection_mw[bus]},
        {"frequency_hz", &frequency_hz},
    };
    bool has_units = digest->grid->buses[bus].unit_count > 0;
    read_wanted(cursor, wanted, has_units ? COUNT_OF(wanted) : 1);
    digest->state->frequency_hz[bus] = given_or(frequency_hz - digest->grid->nominal_hz, 0);
}

static void read_unit(struct digest *digest, struct slice *cursor, size_t unit)
{
    struct grid_state *state = digest->state;
    const struct wanted wanted[] = {
        {"setpoint_mw", &state->setpoint_mw[unit]},
        {"output_mw", &state->output_mw[unit]},
        {"min_mw", &state->min_mw[unit]},
        {"max_mw", &state->max_mw[unit]},
        {"online", .flag = &state->unit_online[unit]},
    };
    read_wanted(cursor, wanted, COUNT_OF(wanted));
}

static void read_line(struct digest *digest, struct slice *cursor, size_t line)
{
    double sigma_plus = 0;
    double sigma_minus = 0;
    const struct wanted wanted[] = {
        {"closed", .flag = &digest->state->line_closed[line]},
        {"flow_mw", &digest->state->flow_mw[line]},
        {"sigma_plus", &sigma_plus},
        {"sigma_minus", &sigma_minus},
    };
    read_wanted(cursor, wanted, digest->is_limited[line] ? COUNT_OF(wanted) : 1);
    digest->sigmas[line] = sigma_plus - sigma_minus;
}

/* The entries are in the grid's order, and there must be as many as it has. */
static bool read_map(struct digest *digest, struct slice *cursor, size_t count,
                     void (*read_entry)(struct digest *, struct slice *, size_t))
{
    struct slice name;
    if (!skim_enter(cursor))
        return false;
    for (size_t i = 0; i < count; i++) {
        if (!skim_key(cursor, &name) || !skim_enter(cursor))
            return false;
        read_entry(digest, cursor, i);
    }
    return !skim_key(cursor, &name);
}

static void add_to_overview(struct buffer *overview, struct slice key, struct slice value)
{
    buffer_printf(overview, "%s\"%.*s\":", overview->length > 1 ? "," : "", (int)key.length,
                  key.bytes);
    buffer_append(overview, value.bytes, value.length);
}

bool digest_read_frame(struct digest *digest, struct slice text)
{
    const struct grid *grid = digest->grid;
    bool has_buses = false;
    bool has_units = false;
    bool has_lines = false;
    buffer_clear(&digest->overview);
    buffer_append_text(&digest->overview, "{");

    struct slice key;
    for (bool is_inside = skim_enter(&text); is_inside && skim_key(&text, &key);) {
        if (slice_is(key, "buses"))
            has_buses = read_map(digest, &text, grid->bus_count, read_bus);
        else if (slice_is(key, "units"))
            has_units = read_map(digest, &text, grid->unit_count, read_unit);
        else if (slice_is(key, "lines"))
            has_lines = read_map(digest, &text, grid->line_count, read_line);
        else if (slice_is(key, "links"))
            skim_value(&text);
        else
            add_to_overview(&digest->overview, key, skim_value(&text));
    }
    buffer_append_text(&digest->overview, "}");
    return has_buses && has_units && has_lines;
}

/* One of a digest's arrays. The stored ones follow in this order, and then comes the overview. */
struct array {
    size_t count;
    double *numbers;
    bool *flags;
};

struct layout {
    struct array arrays[10];
};

static struct layout layout_of(const struct digest *digest)
{
    const struct grid *grid = digest->grid;
    const struct grid_state *state = digest->state;
    return (struct layout){{
        {grid->bus_count, state->injection_mw},
        {grid->bus_count, state->frequency_hz},
        {grid->unit_count, state->setpoint_mw},
        {grid->unit_count, state->output_mw},
        {grid->unit_count, state->min_mw},
        {grid->unit_count, state->max_mw},
        {grid->line_count, state->flow_mw},
        {grid->line_count, digest->sigmas},
        {grid->unit_count, .flags = state->unit_online},
        {grid->line_count, .flags = state->line_closed},
    }};
}

static void encode_array(const struct array *array, struct buffer *bytes)
{
    if (array->flags)
        buffer_append(bytes, array->flags, array->count);
    for (size_t i = 0; array->numbers && i < array->count; i++) {
        uint64_t bits = 0;
        memcpy(&bits, &array->numbers[i], sizeof bits);
        bits = htole64(bits);
        buffer_append(bytes, &bits, sizeof bits);
    }
}

void digest_encode(const struct digest *digest, struct buffer *bytes)
{
    struct layout layout = layout_of(digest);
    for (size_t i = 0; i < COUNT_OF(layout.arrays); i++)
        encode_array(&layout.arrays[i], bytes);
    buffer_append(bytes, digest->overview.bytes, digest->overview.length);
}

static bool decode_array(const struct array *array, struct slice *bytes)
{
    size_t size = array->count * (array->flags ? 1 : sizeof(uint64_t));
    if (bytes->length < size)
        return false;
    for (size_t i = 0; array->flags && i < array->count; i++)
        array->flags[i] = bytes->bytes[i] != 0;
    for (size_t i = 0; array->numbers && i < array->count; i++) {
        uint64_t bits = 0;
        memcpy(&bits, bytes->bytes + i * sizeof bits, sizeof bits);
        bits = le64toh(bits);
        memcpy(&array->numbers[i], &bits, sizeof bits);
    }
    *bytes = (struct slice){bytes->bytes + size, bytes->length - size};
    return true;
}

bool digest_decode(struct digest *digest, struct slice bytes)
{
    struct layout layout = layout_of(digest);
    for (size_t i = 0; i < COUNT_OF(layout.arrays); i++)
        if (!decode_array(&layout.arrays[i], &bytes))
            return false;
    buffer_clear(&digest->overview);
    buffer_append(&digest->overview, bytes.bytes, bytes.length);
    return true;
}

cJSON *digest_complete(struct digest *digest)
{
    struct grid_state *state = digest->state;
    struct error error;
    cJSON *overview = json_parse(digest->overview.bytes, digest->overview.length, &error);
    state->time_s = json_member_number(overview, "time_s");
    islands_find(state->islands, digest->grid, state->line_closed, state->unit_online);
    return overview;
}
