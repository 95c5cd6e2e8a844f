/*
 * A grid-following inverter: a PLL finds the bus's angle and frequency, and a current in the PLL's
 * frame delivers the drooped active power and a reactive power that is constant or, under volt-var,
 * droops with the voltage.
 */
#include "gridsim/plant/devices/device.h"

#define PLL_OUTPUT_FILTER_HZ 25
#define VOLTAGE_FILTER_S 0.02

/* Dividing by a smaller voltage than this would only amplify noise. */
#define SMALLEST_VOLTAGE_PU 0.1

static void start(struct device *device, phasor voltage)
{
    const struct inverter_data *data = &device->unit->inverter;
    double step_s = device->stepping->step_s;
    device_point(device, carg(voltage));
    device->following = (struct grid_following){
        .pll_integral_rad_s = TWO_PI * device->frequency_hz,
        .pll_output_hz = device->frequency_hz,
        .voltage_pu = size_of(voltage),
        .reactive_power = device->held_reactive_power,
        .own_current = device->current * conj(device->direction),
        .output_share = lag_share(step_s, 1 / (TWO_PI * PLL_OUTPUT_FILTER_HZ)),
        .frequency_share = lag_share(step_s, data->frequency_filter_s),
        .voltage_share = lag_share(step_s, VOLTAGE_FILTER_S),
        .current_share = lag_share(step_s, data->current_lag_s),
    };
    if (device->unit->has_volt_var)
        device->following.reactive_share = lag_share(step_s, device->unit->volt_var.response_s);
}

static void track_voltage(struct device *device, phasor voltage)
{
    const struct inverter_data *data = &device->unit->inverter;
    struct grid_following *following = &device->following;
    double step_s = device->stepping->step_s;
    double voltage_pu = at_least(size_of(voltage), SMALLEST_VOLTAGE_PU);
    double error_rad = reactive_power(voltage, device->direction) / voltage_pu;

    following->pll_integral_rad_s += data->pll_integral_per_s2 * error_rad * step_s;
    double speed_rad_s = data->pll_proportional_per_s * error_rad + following->pll_integral_rad_s;
    device_point(device, device->angle_rad + speed_rad_s * step_s);

    following->pll_output_hz +=
        following->output_share * (speed_rad_s / TWO_PI - following->pll_output_hz);
    device->frequency_hz +=
        following->frequency_share * (following->pll_output_hz - device->frequency_hz);
    following->voltage_pu += following->voltage_share * (voltage_pu - following->voltage_pu);
}

/* The limits act on the lag's output, so they neither slow its response nor wind it up. */
static void support_voltage(struct device *device)
{
    struct grid_following *following = &device->following;
    double shortfall_pu = device->held_voltage_pu - following->voltage_pu;
    double wanted = device->held_reactive_power +
                    device->rating * shortfall_pu / device->unit->volt_var.droop_pu;
    following->reactive_power += following->reactive_share * (wanted - following->reactive_power);
    following->reactive_power =
        clamp(following->reactive_power, device->least_reactive_power, device->most_reactive_power);
}

static void control(struct device *device, phasor voltage)
{
    struct grid_following *following = &device->following;
    track_voltage(device, voltage);
    if (device->unit->has_volt_var)
        support_voltage(device);

    double power = device->ordered_power - device->droop_per_hz * device->frequency_hz;
    phasor wanted =
        limit_size(rectangular(power, -following->reactive_power) / following->voltage_pu,
                   device->unit->inverter.current_limit_pu * device->rating);
    following->own_current += following->current_share * (wanted - following->own_current);

    phasor current = following->own_current * device->direction;
    if (device->port == PORT_CONVERTER)
        converter_drive_current(&device->converter, current,
                                following->voltage_pu * device->direction +
                                    branch_impedance(&device->coupling) * current);
    else
        device->source = current;
}

static double fastest_loop_rad_s(const struct unit *unit, double rating_mva)
{
    (void)rating_mva;
    return unit->inverter.pll_proportional_per_s;
}

const struct device_model grid_following_model = {inverter_impedance, start, control,
                                                  fastest_loop_rad_s};
