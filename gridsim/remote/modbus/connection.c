#include "gridsim/remote/modbus/connection.h"

#include <arpa/inet.h>
#include <errno.h>

#include "gridsim/plant/plant.h"
#include "gridsim/remote/modbus/discovery.h"

/* A connection that times out leaves libmodbus 3.1.6 with EINPROGRESS. */
static bool fail_with_errno(const struct connection *connection, const char *action, int address,
                            struct error *error)
{
    int cause = errno;
    if (cause == ETIMEDOUT || cause == EINPROGRESS)
        error_set(error, "no answer in %g s", connection->list->timeout_s);
    else
        error_set(error, "%s", modbus_strerror(cause));
    error_add_source(error, "cannot %s %d", action, address);
    errno = cause;
    return false;
}

static bool connect_to_device(struct connection *connection, struct error *error)
{
    const struct modbus_device *device = connection->device;
    double timeout_s = connection->list->timeout_s;
    char host[INET_ADDRSTRLEN];
    inet_ntop(AF_INET, &device->host_number, host, sizeof host);
    modbus_t *modbus = connection->modbus = modbus_new_tcp(host, device->port);
    if (!modbus)
        return fail_with_errno(connection, "connect to port", device->port, error);

    modbus_set_slave(modbus, device->modbus_id);
    modbus_set_response_timeout(modbus, (uint32_t)timeout_s,
                                (uint32_t)(fmod(timeout_s, 1) * US_PER_S));
    modbus_set_byte_timeout(modbus, 0, 0); /* so the response's timeout covers all of it */
    return modbus_connect(modbus) == 0 ||
           fail_with_errno(connection, "connect to port", device->port, error);
}

bool connection_open(struct connection *connection, struct error *error)
{
    const struct modbus_device *device = connection->device;
    connection->map = device->registers;
    connection->is_set_up = false;
    if (connect_to_device(connection, error) &&
        (device->preset != PRESET_SUNSPEC || sunspec_discover(connection, error)))
        return true;
    connection_close(connection);
    return false;
}

void connection_close(struct connection *connection)
{
    if (!connection->modbus)
        return;
    modbus_close(connection->modbus);
    modbus_free(connection->modbus);
    connection->modbus = NULL;
}

bool connection_get(struct connection *connection, const struct point *point, double *value,
                    struct error *error)
{
    uint16_t words[POINT_MAX_WORDS];
    int count = point_word_count(point);
    int got = point->table == INPUT_REGISTERS
                  ? modbus_read_input_registers(connection->modbus, point->address, count, words)
                  : modbus_read_registers(connection->modbus, point->address, count, words);
    if (got != count)
        return fail_with_errno(connection, "read register", point->address, error);
    *value = point_decode(point, words);
    return isfinite(*value) || fail(error, "register %d reads %g", point->address, *value);
}

/* The only place that writes to a device. */
static bool put(struct connection *connection, const struct point *point, double value,
                struct error *error)
{
    uint16_t words[POINT_MAX_WORDS];
    int count = point_word_count(point);
    point_encode(point, value, words);
    return modbus_write_registers(connection->modbus, point->address, count, words) == count ||
           fail_with_errno(connection, "write register", point->address, error);
}

/* A device that is off the grid reads 0 Hz, and one with the wrong scale reads anything. */
static bool read_unit(struct connection *connection, struct device_reading *reading,
                      struct error *error)
{
    const struct register_map *map = &connection->map;
    double hz = 0;
    if (!connection_get(connection, &map->frequency_hz, &hz, error))
        return false;
    reading->deviation_hz = hz - connection->nominal_hz;
    if (fabs(reading->deviation_hz) > RUNAWAY_SHARE * connection->nominal_hz)
        return fail(error, "it reads %.10g Hz, on a grid of %g Hz", hz, connection->nominal_hz);
    if (!connection_get(connection, &map->output_mw, &reading->output_mw, error))
        return false;
    return connection->device->preset != PRESET_SUNSPEC ||
           reading->output_mw != INT16_MIN * map->output_mw.scale ||
           fail(error, "it gives no value for its active power");
}

bool connection_read(struct connection *connection, struct device_reading *reading,
                     struct error *error)
{
    const struct modbus_device *device = connection->device;
    for (size_t i = 0; i < device->flow_count; i++)
        if (!connection_get(connection, &device->flows[i].point, &reading->flows_mw[i], error))
            return false;
    return !device->unit || read_unit(connection, reading, error);
}

/* Sets a point unless it has that value, and checks that it took. A map need not have the point. */
static bool ensure(struct connection *connection, const struct point *point, double wanted,
                   struct error *error)
{
    uint16_t words[POINT_MAX_WORDS];
    double found = 0;
    if (!point_exists(point))
        return true;
    point_encode(point, wanted, words);
    wanted = point_decode(point, words);
    if (!connection_get(connection, point, &found, error))
        return false;
    if (found != wanted && !(put(connection, point, wanted, error) &&
                             connection_get(connection, point, &found, error)))
        return false;
    return found == wanted || fail(error, "register %d reads %.10g after %.10g was written to it",
                                   point->address, found, wanted);
}

static bool set_up(struct connection *connection, struct error *error)
{
    const struct register_map *map = &connection->map;
    connection->is_set_up = ensure(connection, &map->revert_s, connection->list->revert_s, error) &&
                            ensure(connection, &map->enable_on_revert, 0, error) &&
                            ensure(connection, &map->in_watts, 1, error);
    return connection->is_set_up || fail_in(error, "it was not enabled");
}

/* A device behind a gateway can restart, and forget its timer, while the connection stays up. */
bool connection_order(struct connection *connection, const struct device_order *order,
                      struct error *error)
{
    const struct register_map *map = &connection->map;
    const struct unit *unit = connection->device->unit;
    double enabled = 0;
    if (!connection_get(connection, &map->enable, &enabled, error) ||
        ((enabled == 0 || !connection->is_set_up) && !set_up(connection, error)))
        return false;

    /* The limits in force can be too close to hold a step of the register; the unit's cannot. */
    double mw = point_nearest(&map->setpoint_mw, order->mw, order->min_mw, order->max_mw);
    mw = point_nearest(&map->setpoint_mw, mw, unit->min_mw, unit->max_mw);
    return put(connection, &map->setpoint_mw, mw, error) && put(connection, &map->enable, 1, error);
}

bool connection_release(struct connection *connection, struct error *error)
{
    return put(connection, &connection->map.enable, 0, error);
}
