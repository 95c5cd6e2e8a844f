/*
 * A grid-forming inverter: an EMF whose frequency droops with the filtered power, as in equation 4,
 * and whose size integrates the error of the bus's voltage.
 */
#include "gridsim/plant/devices/device.h"

#define LOWEST_EMF_PU 0.5
#define HIGHEST_EMF_PU 1.8

/*
 * On the EMT plant it acts as this resistance, on its rating, to changes of its current. That damps
 * the network's direct currents, which the power loop would otherwise feed.
 */
#define DAMPING_R_PU 0.15
#define DAMPING_WASHOUT_S 0.1

static void start(struct device *device, phasor voltage)
{
    (void)voltage;
    device_point(device, carg(device->source));
    device->forming = (struct grid_forming){
        .emf_pu = size_of(device->source),
        .slow_current = device->current * conj(device->direction),
        .power_share = lag_share(device->stepping->step_s, 1 / device->unit->filter_rad_s),
        .damping_share = lag_share(device->stepping->step_s, DAMPING_WASHOUT_S),
    };
}

static phasor damping_voltage(struct device *device)
{
    struct grid_forming *forming = &device->forming;
    phasor change = times(device->current, conj(device->direction)) - forming->slow_current;
    forming->slow_current += forming->damping_share * change;
    return times(change, device->direction) * (DAMPING_R_PU / device->rating);
}

static void control(struct device *device, phasor voltage)
{
    struct grid_forming *forming = &device->forming;
    double step_s = device->stepping->step_s;
    double drooped_hz =
        (device->ordered_power - active_power(voltage, device->current)) / device->droop_per_hz;
    device->frequency_hz += forming->power_share * (drooped_hz - device->frequency_hz);
    device_point(device, device->angle_rad + TWO_PI * device->frequency_hz * step_s);

    /* At the current limit a higher EMF gives no more voltage, so the integral waits. */
    double shortfall_pu = device->held_voltage_pu - size_of(voltage);
    if (!device->converter.is_limited || shortfall_pu < 0)
        forming->emf_pu = clamp(forming->emf_pu + shortfall_pu * step_s /
                                                      device->unit->inverter.voltage_control_s,
                                LOWEST_EMF_PU, HIGHEST_EMF_PU);

    phasor emf = forming->emf_pu * device->direction;
    if (device->port == PORT_CONVERTER)
        converter_hold_voltage(&device->converter, emf - damping_voltage(device), device->current);
    else
        device->source = emf;
}

static double fastest_loop_rad_s(const struct unit *unit, double rating_mva)
{
    double droop_rad_s =
        TWO_PI * rating_mva / (unit->inverter.coupling_x_pu * unit->droop_mw_per_hz);
    return fmin(droop_rad_s, sqrt(droop_rad_s * unit->filter_rad_s));
}

const struct device_model grid_forming_model = {inverter_impedance, start, control,
                                                fastest_loop_rad_s};
