#include "gridsim/remote/sunspec/device.h"

#include <modbus.h>
#include <string.h>

#include "common/base/text.h"
#include "config.h"

/* Where each model begins in the map. */
enum {
    COMMON = SUNSPEC_MARKER_SIZE,
    MEASUREMENT = COMMON + COMMON_SIZE,
    CAPACITY = MEASUREMENT + MEASUREMENT_SIZE,
    CONTROLS = CAPACITY + CAPACITY_SIZE,
    END = CONTROLS + CONTROLS_SIZE,
};

enum {
    HZ_EXPONENT = -6,
    PERCENT_EXPONENT = -2,
    THREE_PHASE = 2,
    TEXT_WORDS = 16,
    SHORT_TEXT_WORDS = 8,
    BYTE_BITS = 8,
    OVERLOAD_FACTOR = 2, /* by droop, a unit's output can pass the limits of its setpoint */
};

/* The points that are not unsigned, and so say in another way that the device lacks them. */
static const struct {
    int first;
    int last;
    uint16_t blank;
} blanks[] = {
    {COMMON + COMMON_MANUFACTURER, COMMON + COMMON_DEVICE_ADDRESS - 1, 0}, /* texts */
    {COMMON + 67, COMMON + 67, SUNSPEC_NO_SIGNED},                         /* padding */
    {MEASUREMENT + 11, MEASUREMENT + 14, SUNSPEC_NO_SIGNED},               /* VA to A */
    {MEASUREMENT + 35, MEASUREMENT + 45, SUNSPEC_NO_SIGNED},   /* temperatures, and phase 1 */
    {MEASUREMENT + 64, MEASUREMENT + 68, SUNSPEC_NO_SIGNED},   /* phase 2 */
    {MEASUREMENT + 87, MEASUREMENT + 91, SUNSPEC_NO_SIGNED},   /* phase 3 */
    {MEASUREMENT + 113, MEASUREMENT + 122, SUNSPEC_NO_SIGNED}, /* scale factors */
    {MEASUREMENT + 123, MEASUREMENT + 154, 0},                 /* the alarm's text */
    {CAPACITY + 45, CAPACITY + 51, SUNSPEC_NO_SIGNED},         /* scale factors */
    {CONTROLS + 38, CONTROLS + 43, SUNSPEC_NO_SIGNED},         /* VarSet to VarSetPctRvrt */
    {CONTROLS + 39, CONTROLS + 39, 0},                         /* the low words of two of those */
    {CONTROLS + 41, CONTROLS + 41, 0},
    {CONTROLS + 53, CONTROLS + 58, SUNSPEC_NO_SIGNED}, /* scale factors */
};

static void set(struct sunspec_device *device, int offset, enum point_type type, double raw)
{
    struct point point = sunspec_point(offset, type, 1);
    point_encode(&point, raw, device->words + offset);
}

static double get(const struct sunspec_device *device, int offset, enum point_type type)
{
    struct point point = sunspec_point(offset, type, 1);
    return point_decode(&point, device->words + offset);
}

/* What one count means, by the scale factor at this offset. */
static double scale_at(const struct sunspec_device *device, int offset)
{
    return pow(10, get(device, offset, POINT_INT16));
}

/* Sets the finest scale factor, of whole watts or more, at which `watts` fits. Gives its scale. */
static double choose_scale(struct sunspec_device *device, int offset, double watts,
                           double largest_raw)
{
    double exponent = ceil(log10(at_least(watts / largest_raw, 1)));
    set(device, offset, POINT_INT16, at_most(exponent, SUNSPEC_LARGEST_EXPONENT));
    return scale_at(device, offset);
}

/* A longer text is cut between characters. */
static void set_text(struct sunspec_device *device, int offset, size_t word_count, const char *text)
{
    size_t length = strnlen(text, 2 * word_count);
    while (text_is_continuation(text[length]))
        length--;
    for (size_t i = 0; i < length; i++)
        device->words[(size_t)offset + i / 2] |=
            (uint16_t)((unsigned char)text[i] << (i % 2 == 0 ? BYTE_BITS : 0));
}

static void begin_model(struct sunspec_device *device, int offset, int id, int size)
{
    set(device, offset, POINT_UINT16, id);
    set(device, offset + 1, POINT_UINT16, size - SUNSPEC_HEADER_SIZE);
    device->word_count = offset + size;
}

static void describe_controls(struct sunspec_device *device, const struct unit *unit,
                              double rating_w)
{
    begin_model(device, CONTROLS, CONTROLS_ID, CONTROLS_SIZE);
    for (int point = CONTROLS_ENABLE; point <= CONTROLS_REMAINING_S + 1; point++)
        device->words[CONTROLS + point] = 0;
    double scale = choose_scale(device, CONTROLS + CONTROLS_W_SF, rating_w, INT32_MAX);
    set(device, CONTROLS + CONTROLS_PERCENT_SF, POINT_INT16, PERCENT_EXPONENT);
    set(device, CONTROLS + CONTROLS_IN_WATTS, POINT_UINT16, 1);
    set(device, CONTROLS + CONTROLS_W, POINT_INT32, unit->p0_mw * WATTS_PER_MW / scale);
}

void sunspec_device_init(struct sunspec_device *device, struct world *world, size_t index)
{
    const struct unit *unit = &world->grid->units[index];
    double rating_w = WATTS_PER_MW * fmax(fabs(unit->min_mw), fabs(unit->max_mw));
    *device = (struct sunspec_device){.world = world, .unit = index};
    for (int i = 0; i < SUNSPEC_MAP_SIZE; i++)
        device->words[i] = SUNSPEC_NO_UNSIGNED;
    for (size_t i = 0; i < COUNT_OF(blanks); i++)
        for (int offset = blanks[i].first; offset <= blanks[i].last; offset++)
            device->words[offset] = blanks[i].blank;
    set(device, 0, POINT_UINT32, SUNSPEC_MARKER);

    begin_model(device, COMMON, COMMON_ID, COMMON_SIZE);
    set_text(device, COMMON + COMMON_MANUFACTURER, TEXT_WORDS, "ofcnet");
    set_text(device, COMMON + COMMON_MODEL, TEXT_WORDS, unit_kind_names[unit->kind]);
    set_text(device, COMMON + COMMON_VERSION, SHORT_TEXT_WORDS, OFCNET_VERSION);
    set_text(device, COMMON + COMMON_SERIAL_NUMBER, TEXT_WORDS, unit->name);
    set(device, COMMON + COMMON_DEVICE_ADDRESS, POINT_UINT16, (double)index + 1);

    begin_model(device, MEASUREMENT, MEASUREMENT_ID, MEASUREMENT_SIZE);
    set(device, MEASUREMENT + MEASUREMENT_AC_TYPE, POINT_UINT16, THREE_PHASE);
    set(device, MEASUREMENT + MEASUREMENT_HZ_SF, POINT_INT16, HZ_EXPONENT);
    choose_scale(device, MEASUREMENT + MEASUREMENT_W_SF, OVERLOAD_FACTOR * rating_w, INT16_MAX);

    begin_model(device, CAPACITY, CAPACITY_ID, CAPACITY_SIZE);
    double scale = choose_scale(device, CAPACITY + CAPACITY_W_SF, rating_w, UINT16_MAX - 1);
    set(device, CAPACITY + CAPACITY_W_MAX_RATING, POINT_UINT16, ceil(round(rating_w) / scale));
    set(device, CAPACITY + CAPACITY_W_MAX, POINT_UINT16, ceil(round(rating_w) / scale));

    if (unit->controlled)
        describe_controls(device, unit, rating_w);
    begin_model(device, device->word_count, SUNSPEC_END_ID, SUNSPEC_HEADER_SIZE);
}

static bool has_controls(const struct sunspec_device *device)
{
    return device->word_count > END;
}

/* Infinite while the timer is not running. */
static double remaining_s(const struct sunspec_device *device)
{
    double revert_s = get(device, CONTROLS + CONTROLS_REVERT_S, POINT_UINT32);
    bool is_running = device->words[CONTROLS + CONTROLS_ENABLE] && revert_s > 0;
    return is_running ? device->written_s + revert_s - device->world->state->time_s : INFINITY;
}

static void measure(struct sunspec_device *device)
{
    const struct grid *grid = device->world->grid;
    const struct grid_state *state = device->world->state;
    size_t bus = grid->units[device->unit].bus;
    double hz = state->islands->bus_live[bus] ? grid->nominal_hz + state->frequency_hz[bus] : 0;
    double raw_w = state->output_mw[device->unit] * WATTS_PER_MW /
                   scale_at(device, MEASUREMENT + MEASUREMENT_W_SF);

    device->words[MEASUREMENT + MEASUREMENT_STATE] = unit_is_running(grid, state, device->unit);
    device->words[MEASUREMENT + MEASUREMENT_CONNECTION] = state->unit_online[device->unit];
    set(device, MEASUREMENT + MEASUREMENT_HZ, POINT_UINT32,
        hz / scale_at(device, MEASUREMENT + MEASUREMENT_HZ_SF));
    set(device, MEASUREMENT + MEASUREMENT_W, POINT_INT16, at_least(raw_w, -INT16_MAX));
    if (has_controls(device))
        set(device, CONTROLS + CONTROLS_REMAINING_S, POINT_UINT32,
            isinf(remaining_s(device)) ? 0 : ceil(remaining_s(device)));
}

int sunspec_device_read(struct sunspec_device *device, int address, int count, uint16_t *words)
{
    int offset = address - SUNSPEC_BASE;
    if (offset < 0 || offset + count > device->word_count)
        return MODBUS_EXCEPTION_ILLEGAL_DATA_ADDRESS;
    measure(device);
    memcpy(words, device->words + offset, (size_t)count * sizeof *words);
    return 0;
}

static bool is_low_word(int point)
{
    return point == CONTROLS_W + 1 || point == CONTROLS_W_ON_REVERT + 1 ||
           point == CONTROLS_REVERT_S + 1;
}

static bool is_switch(int point)
{
    return point == CONTROLS_ENABLE || point == CONTROLS_IN_WATTS ||
           point == CONTROLS_ENABLE_ON_REVERT;
}

int sunspec_device_write(struct sunspec_device *device, int address, int count,
                         const uint16_t *words)
{
    int first = address - SUNSPEC_BASE - CONTROLS;
    if (!has_controls(device) || first < CONTROLS_ENABLE || first + count > CONTROLS_REMAINING_S ||
        is_low_word(first) || is_low_word(first + count))
        return MODBUS_EXCEPTION_ILLEGAL_DATA_ADDRESS;
    for (int i = 0; i < count; i++)
        if (is_switch(first + i) && words[i] > 1)
            return MODBUS_EXCEPTION_ILLEGAL_DATA_VALUE;
    memcpy(device->words + CONTROLS + first, words, (size_t)count * sizeof *words);
    device->written_s = device->world->state->time_s;
    return 0;
}

static void revert(struct sunspec_device *device)
{
    uint16_t *controls = device->words + CONTROLS;
    controls[CONTROLS_ENABLE] = controls[CONTROLS_ENABLE_ON_REVERT];
    controls[CONTROLS_W] = controls[CONTROLS_W_ON_REVERT];
    controls[CONTROLS_W + 1] = controls[CONTROLS_W_ON_REVERT + 1];
    controls[CONTROLS_PERCENT] = controls[CONTROLS_PERCENT_ON_REVERT];
    device->written_s = INFINITY; /* it reverts once */
}

static double ordered_w(const struct sunspec_device *device)
{
    if (device->words[CONTROLS + CONTROLS_IN_WATTS])
        return get(device, CONTROLS + CONTROLS_W, POINT_INT32) *
               scale_at(device, CONTROLS + CONTROLS_W_SF);
    double percent = get(device, CONTROLS + CONTROLS_PERCENT, POINT_INT16) *
                     scale_at(device, CONTROLS + CONTROLS_PERCENT_SF);
    return percent / 100 * get(device, CAPACITY + CAPACITY_W_MAX, POINT_UINT16) *
           scale_at(device, CAPACITY + CAPACITY_W_SF);
}

void sunspec_device_apply(struct sunspec_device *device)
{
    struct world *world = device->world;
    if (!has_controls(device))
        return;
    if (remaining_s(device) <= 0)
        revert(device);
    bool is_enabled = device->words[CONTROLS + CONTROLS_ENABLE];
    device->was_enabled |= is_enabled;
    world->overriding_mw[device->unit] =
        is_enabled ? ordered_w(device) / WATTS_PER_MW - world->grid->units[device->unit].p0_mw
                   : NAN;
}
