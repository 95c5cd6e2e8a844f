/*
 * A grid-following inverter: a PLL finds the bus's angle and frequency, and a current in the PLL's
 * frame delivers the drooped active power and a constant reactive power.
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
    device->follower = (struct follower){
        .pll_integral_rad_s = TWO_PI * device->frequency_hz,
        .pll_output_hz = device->frequency_hz,
        .voltage_pu = size_of(voltage),
        .own_current = device->current * conj(device->direction),
        .output_share = lag_share(step_s, 1 / (TWO_PI * PLL_OUTPUT_FILTER_HZ)),
        .frequency_share = lag_share(step_s, data->frequency_filter_s),
        .voltage_share = lag_share(step_s, VOLTAGE_FILTER_S),
        .current_share = lag_share(step_s, data->current_lag_s),
    };
}

static void track_voltage(struct device *device, phasor voltage)
{
    const struct inverter_data *data = &device->unit->inverter;
    struct follower *follower = &device->follower;
    double step_s = device->stepping->step_s;
    double voltage_pu = at_least(size_of(voltage), SMALLEST_VOLTAGE_PU);
    double error_rad = reactive_power(voltage, device->direction) / voltage_pu;

    follower->pll_integral_rad_s += data->pll_integral_per_s2 * error_rad * step_s;
    double speed_rad_s = data->pll_proportional_per_s * error_rad + follower->pll_integral_rad_s;
    device_point(device, device->angle_rad + speed_rad_s * step_s);

    follower->pll_output_hz +=
        follower->output_share * (speed_rad_s / TWO_PI - follower->pll_output_hz);
    device->frequency_hz +=
        follower->frequency_share * (follower->pll_output_hz - device->frequency_hz);
    follower->voltage_pu += follower->voltage_share * (voltage_pu - follower->voltage_pu);
}

static void control(struct device *device, phasor voltage)
{
    struct follower *follower = &device->follower;
    track_voltage(device, voltage);

    double power = device->ordered_power - device->droop_per_hz * device->frequency_hz;
    phasor wanted =
        limit_size(rectangular(power, -device->held_reactive_power) / follower->voltage_pu,
                   device->unit->inverter.current_limit_pu * device->rating);
    follower->own_current += follower->current_share * (wanted - follower->own_current);

    phasor current = follower->own_current * device->direction;
    if (device->port == PORT_CONVERTER)
        converter_drive_current(&device->converter, current,
                                follower->voltage_pu * device->direction +
                                    branch_impedance(&device->coupling) * current);
    else
        device->source = current;
}

const struct device_model follower_model = {inverter_impedance, start, control};
