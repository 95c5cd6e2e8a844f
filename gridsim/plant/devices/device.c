#include "gridsim/plant/devices/device.h"

static const struct device_model *const models[] = {
    [UNIT_GFM] = &grid_forming_model,
    [UNIT_GFL] = &grid_following_model,
    [UNIT_SG] = &machine_model,
};

phasor inverter_impedance(const struct unit *unit)
{
    return rectangular(COUPLING_R_OVER_X, 1) * unit->inverter.coupling_x_pu;
}

double unit_fastest_loop_rad_s(const struct unit *unit, double rating_mva, bool has_transients)
{
    bool has_converter = has_transients && !unit_is_machine(unit);
    return fmax(has_converter ? TWO_PI * unit->inverter.current_loop_hz : 0,
                models[unit->kind]->fastest_loop_rad_s(unit, rating_mva));
}

void device_point(struct device *device, double angle_rad)
{
    device->angle_rad = angle_rad;
    device->direction = unit_phasor(angle_rad);
}

void device_init(struct device *device, const struct unit *unit, size_t bus, double base_mva,
                 const struct stepping *stepping)
{
    *device = (struct device){
        .unit = unit,
        .stepping = stepping,
        .bus = bus,
        .port = unit_forms_grid(unit) ? PORT_EMF : PORT_CURRENT,
        .droop_per_hz = unit->droop_mw_per_hz / base_mva,
    };
    if (stepping->has_transients && !unit_is_machine(unit))
        device->port = PORT_CONVERTER;
}

void device_rerate(struct device *device, double rating, phasor voltage)
{
    const struct unit *unit = device->unit;
    phasor impedance = models[unit->kind]->impedance(unit) / rating;
    phasor emf = voltage + impedance * device->current;
    device->rating = rating;
    device->source = device->port == PORT_CURRENT ? device->current : emf;
    branch_shape(&device->coupling, impedance, device->stepping);
    branch_settle(&device->coupling, device->current);
    if (device->port == PORT_CONVERTER)
        converter_start(&device->converter, &unit->inverter, rating, &device->coupling, emf,
                        device->stepping);
}

void device_start(struct device *device, phasor voltage, phasor current, double frequency_hz)
{
    device->is_running = true;
    device->current = current;
    device->frequency_hz = frequency_hz;
    device_rerate(device, device->rating, voltage);
    models[device->unit->kind]->start(device, voltage);
}

void device_stop(struct device *device)
{
    device->is_running = false;
    device->current = 0;
    device->frequency_hz = 0;
}

void device_restart(struct device *device)
{
    branch_restart(&device->coupling);
    converter_restart(&device->converter);
}

void device_turn(struct device *device, phasor turn)
{
    device_point(device, device->angle_rad + carg(turn));
    device->source *= turn;
    device->current *= turn;
    branch_turn(&device->coupling, turn);
    converter_turn(&device->converter, turn);
}

/* How much of the bus's voltage appears at the filter's node within one step. */
static phasor node_share(const struct device *device)
{
    return device->coupling.admittance * device->converter.node_impedance;
}

phasor device_admittance(const struct device *device)
{
    return device->port == PORT_CURRENT ? 0
                                        : device->coupling.admittance * (1 - node_share(device));
}

void device_control(struct device *device, phasor voltage)
{
    models[device->unit->kind]->control(device, voltage);
}

/* The filter's node is eliminated: `source` becomes its voltage with the bus at 0 V. */
phasor device_source(struct device *device)
{
    const struct branch *coupling = &device->coupling;
    if (device->port == PORT_CURRENT)
        return device->source;
    if (device->port == PORT_CONVERTER)
        device->source =
            device->converter.node_impedance *
            (converter_source(&device->converter) - coupling->admittance * coupling->history);
    return coupling->admittance * (device->source + coupling->history);
}

void device_update(struct device *device, phasor voltage, double carry)
{
    if (device->port == PORT_CURRENT) {
        device->current = device->source;
        return;
    }
    phasor behind = device->source;
    if (device->port == PORT_CONVERTER) {
        behind += node_share(device) * voltage;
        converter_update(&device->converter, behind, carry);
    }
    branch_update(&device->coupling, behind - voltage, carry);
    device->current = device->coupling.current;
}
