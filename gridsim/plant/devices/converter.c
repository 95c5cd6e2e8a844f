#include "gridsim/plant/devices/converter.h"

#define INDUCTOR_R_OVER_X 0.05

/* In series with the capacitor, against the filter's resonance. On the unit's rating. */
#define CAPACITOR_R_PU 0.5

void converter_start(struct converter *converter, const struct inverter_data *data, double rating,
                     const struct branch *coupling, phasor node_voltage,
                     const struct stepping *stepping)
{
    phasor inductor_impedance = rectangular(INDUCTOR_R_OVER_X, 1) * data->filter_x_pu / rating;
    phasor capacitor_impedance = rectangular(CAPACITOR_R_PU, -1 / data->filter_b_pu) / rating;
    double current_loop_rad_s = TWO_PI * data->current_loop_hz;
    *converter = (struct converter){
        .filter_admittance = 1 / capacitor_impedance,
        .current_limit = data->current_limit_pu * rating,
        /* The PI's zero cancels the inductor's pole, which leaves a first-order loop. */
        .current_gain = current_loop_rad_s * cimag(inductor_impedance) / stepping->nominal_rad_s,
        .integral_step = current_loop_rad_s * creal(inductor_impedance) * stepping->step_s,
        .voltage_gain =
            TWO_PI * data->voltage_loop_hz * data->filter_b_pu * rating / stepping->nominal_rad_s,
        .node_voltage = node_voltage,
    };
    branch_shape(&converter->inductor, inductor_impedance, stepping);
    branch_shape(&converter->capacitor, capacitor_impedance, stepping);
    converter->node_impedance = 1 / (converter->inductor.admittance +
                                     converter->capacitor.admittance + coupling->admittance);

    branch_settle(&converter->capacitor, node_voltage * converter->filter_admittance);
    branch_settle(&converter->inductor, coupling->current + converter->capacitor.current);
    converter->integral = creal(inductor_impedance) * converter->inductor.current;
    converter->bridge_voltage = node_voltage + inductor_impedance * converter->inductor.current;
}

/* PI, with the node's voltage and the inductor's cross-coupling fed forward. */
static void run_current_loop(struct converter *converter, phasor wanted)
{
    const struct branch *inductor = &converter->inductor;
    phasor allowed = limit_size(wanted, converter->current_limit);
    phasor error = allowed - inductor->current;
    converter->is_limited = allowed != wanted;
    converter->integral += converter->integral_step * error;
    converter->bridge_voltage = converter->node_voltage +
                                inductor->steady_impedance * inductor->current +
                                converter->current_gain * error + converter->integral;
}

/* Proportional, with the output and the capacitor's current fed forward. */
void converter_hold_voltage(struct converter *converter, phasor wanted, phasor output)
{
    run_current_loop(converter, output + converter->filter_admittance * wanted +
                                    converter->voltage_gain * (wanted - converter->node_voltage));
}

void converter_drive_current(struct converter *converter, phasor output, phasor node_voltage)
{
    run_current_loop(converter, output + converter->filter_admittance * node_voltage);
}

void converter_restart(struct converter *converter)
{
    branch_restart(&converter->inductor);
    branch_restart(&converter->capacitor);
}

void converter_turn(struct converter *converter, phasor turn)
{
    branch_turn(&converter->inductor, turn);
    branch_turn(&converter->capacitor, turn);
    converter->bridge_voltage *= turn;
    converter->node_voltage *= turn;
    converter->integral *= turn;
}
