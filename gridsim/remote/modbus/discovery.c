#include "gridsim/remote/modbus/discovery.h"

#include <errno.h>

#include "gridsim/remote/sunspec/models.h"

#define ROUNDING_SHARE 1e-9

enum {
    MOST_MODELS = 200
};

/* The address of each model that matters here; 0 where the device has none. */
struct models {
    int measurement;
    int capacity;
    int controls;
};

static bool get(struct connection *connection, int address, enum point_type type, double *value,
                struct error *error)
{
    struct point point = sunspec_point(address, type, 1);
    return connection_get(connection, &point, value, error);
}

/* The standard allows three places. A device refuses to be read at the other two. */
static bool find_base(struct connection *connection, int *base, struct error *error)
{
    static const int bases[] = {SUNSPEC_BASE, 50000, 0};
    for (size_t i = 0; i < COUNT_OF(bases); i++) {
        double marker = 0;
        *base = bases[i];
        if (!get(connection, *base, POINT_UINT32, &marker, error) && errno != EMBXILADD)
            return false;
        if (marker == SUNSPEC_MARKER)
            return true;
    }
    return fail(error, "it has no SunSpec marker at register 40000, 50000 or 0");
}

static bool find_models(struct connection *connection, struct models *models, struct error *error)
{
    int address = 0;
    if (!find_base(connection, &address, error))
        return false;
    address += SUNSPEC_MARKER_SIZE;
    for (int count = 0; count < MOST_MODELS && address < UINT16_MAX; count++) {
        double id = 0;
        double length = 0;
        if (!get(connection, address, POINT_UINT16, &id, error))
            return false;
        if (id == SUNSPEC_END_ID)
            return true;
        if (!get(connection, address + 1, POINT_UINT16, &length, error))
            return false;

        int size = SUNSPEC_HEADER_SIZE + (int)length;
        if (id == MEASUREMENT_ID && size > MEASUREMENT_W_SF && !models->measurement)
            models->measurement = address;
        if (id == CAPACITY_ID && size > CAPACITY_W_SF && !models->capacity)
            models->capacity = address;
        if (id == CONTROLS_ID && size > CONTROLS_W_SF && !models->controls)
            models->controls = address;
        address += size;
    }
    return fail(error, "its chain of SunSpec models has no end");
}

/* Multiplies the point's scale by ten to the scale factor that the device gives. */
static bool scale_point(struct connection *connection, struct point *point, int factor_address,
                        const char *name, struct error *error)
{
    double exponent = 0;
    if (!get(connection, factor_address, POINT_INT16, &exponent, error))
        return false;
    point->scale *= pow(10, exponent);
    return fabs(exponent) <= SUNSPEC_LARGEST_EXPONENT ||
           fail(error, "it does not implement the SunSpec point %s", name);
}

static bool map_measurements(struct connection *connection, int model, struct error *error)
{
    struct register_map *map = &connection->map;
    if (!model)
        return fail(error, "it has no SunSpec model %d, for measurements", MEASUREMENT_ID);
    map->frequency_hz = sunspec_point(model + MEASUREMENT_HZ, POINT_UINT32, 1);
    map->output_mw = sunspec_point(model + MEASUREMENT_W, POINT_INT16, 1 / WATTS_PER_MW);
    return scale_point(connection, &map->frequency_hz, model + MEASUREMENT_HZ_SF, "Hz", error) &&
           scale_point(connection, &map->output_mw, model + MEASUREMENT_W_SF, "W", error);
}

/* A grid in the wrong units, or a device at the wrong address, shows here before any write. */
static bool check_rating(struct connection *connection, int model, struct error *error)
{
    const struct unit *unit = connection->device->unit;
    struct point rating =
        sunspec_point(model + CAPACITY_W_MAX_RATING, POINT_UINT16, 1 / WATTS_PER_MW);
    double rating_mw = 0;
    if (!scale_point(connection, &rating, model + CAPACITY_W_SF, "WMaxRtg", error) ||
        !connection_get(connection, &rating, &rating_mw, error))
        return false;
    return unit->max_mw <= rating_mw * (1 + ROUNDING_SHARE) ||
           fail(error, "it is rated for %.10g MW, but the unit's max_mw is %.10g", rating_mw,
                unit->max_mw);
}

static bool map_controls(struct connection *connection, int model, struct error *error)
{
    struct register_map *map = &connection->map;
    double revert_s = 0;
    double enable_on_revert = 0;
    if (!model)
        return fail(error, "it has no SunSpec model %d, for setpoints", CONTROLS_ID);
    map->setpoint_mw = sunspec_point(model + CONTROLS_W, POINT_INT32, 1 / WATTS_PER_MW);
    map->enable = sunspec_point(model + CONTROLS_ENABLE, POINT_UINT16, 1);
    map->revert_s = sunspec_point(model + CONTROLS_REVERT_S, POINT_UINT32, 1);
    map->in_watts = sunspec_point(model + CONTROLS_IN_WATTS, POINT_UINT16, 1);
    map->enable_on_revert = sunspec_point(model + CONTROLS_ENABLE_ON_REVERT, POINT_UINT16, 1);
    if (!scale_point(connection, &map->setpoint_mw, model + CONTROLS_W_SF, "WSet", error) ||
        !connection_get(connection, &map->revert_s, &revert_s, error) ||
        !connection_get(connection, &map->enable_on_revert, &enable_on_revert, error))
        return false;
    if (revert_s == UINT32_MAX || enable_on_revert == SUNSPEC_NO_UNSIGNED)
        return fail(error,
                    "it does not implement the SunSpec point %s, so nothing would release "
                    "it if ofcnet fell silent",
                    revert_s == UINT32_MAX ? "WSetRvrtTms" : "WSetEnaRvrt");
    return register_map_check_driven(map, connection->device->unit, connection->list->revert_s,
                                     error);
}

bool sunspec_discover(struct connection *connection, struct error *error)
{
    struct models models = {0};
    if (!find_models(connection, &models, error) ||
        !map_measurements(connection, models.measurement, error))
        return false;
    return !device_is_driven(connection->device) ||
           ((!models.capacity || check_rating(connection, models.capacity, error)) &&
            map_controls(connection, models.controls, error));
}
