/*
 * A synchronous generator: the sixth-order round-rotor machine (GENROU, without saturation), the
 * SEXS exciter and the TGOV1 governor, all on the machine's own rating.
 *
 * In the rotor's frame a quantity is q - j d. The two axes then obey the same equations, if the
 * q axis is given the current -iq and no field.
 */
#include "gridsim/plant/devices/device.h"

static phasor impedance(const struct unit *unit)
{
    return rectangular(unit->machine.r_pu, unit->machine.subtransient_x_pu);
}

/* The share of the subtransient voltage that comes from the transient winding. */
static double transient_share(const struct machine_data *machine, const struct axis_data *data)
{
    return (machine->subtransient_x_pu - machine->leakage_x_pu) /
           (data->transient_x_pu - machine->leakage_x_pu);
}

static struct axis steady_axis(const struct machine_data *machine, const struct axis_data *data,
                               double field, double current)
{
    return (struct axis){
        .transient = field - (data->x_pu - data->transient_x_pu) * current,
        .damper = field - (data->x_pu - machine->leakage_x_pu) * current,
    };
}

/* Returns the axis's subtransient voltage. */
static double advance_axis(struct axis *axis, const struct machine_data *machine,
                           const struct axis_data *data, double field, double current,
                           double step_s)
{
    double share = transient_share(machine, data);
    double damper_current =
        (axis->transient - axis->damper) / (data->transient_x_pu - machine->leakage_x_pu) - current;
    double reaction =
        (data->x_pu - data->transient_x_pu) * (current + (1 - share) * damper_current);
    axis->transient += (field - axis->transient - reaction) * step_s / data->transient_s;
    axis->damper += (data->transient_x_pu - machine->leakage_x_pu) * damper_current * step_s /
                    data->subtransient_s;
    return share * axis->transient + (1 - share) * axis->damper;
}

static void start(struct device *device, phasor voltage)
{
    const struct machine_data *data = &device->unit->machine;
    phasor current = device->current / device->rating;
    device_point(device, carg(voltage + rectangular(data->r_pu, data->q.x_pu) * current));

    phasor own_current = current * conj(device->direction);
    phasor own_emf = device->source * conj(device->direction);
    double field = creal(own_emf) - (data->d.x_pu - data->subtransient_x_pu) * cimag(own_current);
    double power = active_power(own_emf, own_current);
    device->machine = (struct machine){
        .d = steady_axis(data, &data->d, field, -cimag(own_current)),
        .q = steady_axis(data, &data->q, 0, -creal(own_current)),
        .own_emf = own_emf,
        .exciter_bias = field / data->exciter.gain,
        .exciter_lag = field / data->exciter.gain,
        .field = field,
        .stator_loss = data->r_pu * squared_size(current),
        .valve = power,
        .reheater = power,
    };
}

/* (1 + s lead) / (1 + s lag), whose state is the input behind the lag alone. */
static double lead_lag(double *state, double input, double lead_s, double lag_s, double step_s)
{
    *state += (input - *state) * step_s / lag_s;
    return *state + (input - *state) * lead_s / lag_s;
}

static void run_exciter(struct device *device, double voltage_pu)
{
    const struct exciter_data *data = &device->unit->machine.exciter;
    struct machine *machine = &device->machine;
    double step_s = device->stepping->step_s;
    double error = device->held_voltage_pu - voltage_pu + machine->exciter_bias;
    double wanted =
        data->gain * lead_lag(&machine->exciter_lag, error, data->lead_s, data->lag_s, step_s);
    machine->field = clamp(machine->field + (wanted - machine->field) * step_s / data->field_s,
                           -data->ceiling_pu, data->ceiling_pu);
}

/* Returns the mechanical power. The valve opens up to the rating, whatever the unit's max_mw. */
static double run_governor(struct device *device)
{
    const struct unit *unit = device->unit;
    const struct governor_data *data = &unit->machine.governor;
    struct machine *machine = &device->machine;
    double step_s = device->stepping->step_s;
    double wanted =
        (device->ordered_power - device->droop_per_hz * device->frequency_hz) / device->rating +
        machine->stator_loss;
    machine->valve = clamp(machine->valve + (wanted - machine->valve) * step_s / data->valve_s,
                           unit->min_mw < 0 ? -1 : 0, 1 + machine->stator_loss);
    return lead_lag(&machine->reheater, machine->valve, data->lead_s, data->lag_s, step_s);
}

static void control(struct device *device, phasor voltage)
{
    const struct machine_data *data = &device->unit->machine;
    const struct stepping *stepping = device->stepping;
    struct machine *machine = &device->machine;
    double step_s = stepping->step_s;
    phasor own_current = device->current * conj(device->direction) / device->rating;

    double damping = data->damping_pu * TWO_PI * device->frequency_hz / stepping->nominal_rad_s;
    double surplus = run_governor(device) - damping - active_power(machine->own_emf, own_current);
    device->frequency_hz +=
        surplus * step_s * stepping->nominal_rad_s / (TWO_PI * 2 * data->inertia_s);
    device_point(device, device->angle_rad + TWO_PI * device->frequency_hz * step_s);

    run_exciter(device, size_of(voltage));
    double q_emf =
        advance_axis(&machine->d, data, &data->d, machine->field, -cimag(own_current), step_s);
    double d_emf = advance_axis(&machine->q, data, &data->q, 0, -creal(own_current), step_s);
    phasor own_emf = rectangular(q_emf, -d_emf);

    /* Without the voltage of the changing flux, a direct current in the stator would grow. */
    phasor induced =
        stepping->has_transients
            ? (own_emf - machine->own_emf) * rectangular(0, -1 / (stepping->nominal_rad_s * step_s))
            : 0;
    machine->own_emf = own_emf;
    device->source = (own_emf + induced) * device->direction;
}

static double fastest_loop_rad_s(const struct unit *unit, double rating_mva)
{
    const struct machine_data *machine = &unit->machine;
    (void)rating_mva;
    double shortest_s = fmin(machine->d.subtransient_s / machine->d.transient_x_pu,
                             machine->q.subtransient_s / machine->q.transient_x_pu) *
                        machine->subtransient_x_pu;
    return 1 / shortest_s;
}

const struct device_model machine_model = {impedance, start, control, fastest_loop_rad_s};
