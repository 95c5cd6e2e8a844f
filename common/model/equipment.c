#include "common/model/equipment.h"

/* The plants step these lags explicitly, so none may be shorter than their longest step. */
#define TIME_CONSTANT RANGE(0.005, 1e9)
#define LEAD_TIME RANGE(0, 1e9)
#define REACTANCE RANGE(0.01, 10)

#define INVERTER(member) MEMBER(NUMBER, struct inverter_data, member)
static const struct field inverter_fields[] = {
    {INVERTER(coupling_x_pu), RANGE(0.02, 1), .fallback = 0.15,
     .help = "The reactor between the filter and the bus."},
    {INVERTER(filter_x_pu), RANGE(0.05, 1), .fallback = 0.1,
     .help = "The filter's inductor (EMT)."},
    {INVERTER(filter_b_pu), RANGE(0.02, 0.5), .fallback = 0.1,
     .help = "The filter's capacitor (EMT)."},
    {INVERTER(current_limit_pu), RANGE(1, 100), .fallback = 1.5,
     .help = "The AC plant limits grid-following units only."},
    {INVERTER(current_loop_hz), RANGE(10, 2000), .fallback = 800,
     .help = "The current loop's bandwidth (EMT)."},
    {INVERTER(voltage_loop_hz), RANGE(1, 1000), .fallback = 500,
     .help = "The voltage loop's bandwidth (EMT, grid-forming)."},
    {INVERTER(voltage_control_s), TIME_CONSTANT, .fallback = 0.05,
     .help = "The integral time of a grid-forming unit's control of its bus voltage."},
    {INVERTER(pll_proportional_per_s), RANGE(1, 1000), .fallback = 180},
    {INVERTER(pll_integral_per_s2), RANGE(0, 1e5), .fallback = 3200},
    {INVERTER(frequency_filter_s), TIME_CONSTANT, .fallback = 0.318,
     .help = "Between a grid-following unit's PLL and its droop."},
    {INVERTER(current_lag_s), TIME_CONSTANT, .fallback = 0.01,
     .help = "Between a grid-following unit's power order and its current."},
    {0},
};
const struct schema inverter_schema = {sizeof(struct inverter_data), inverter_fields, NULL};

static bool finish_volt_var(void *object, const cJSON *json, const struct reading *reading,
                            struct error *error)
{
    const struct volt_var_data *data = object;
    (void)json;
    (void)reading;

    return data->min_mvar <= data->max_mvar ||
           fail(error, "min_mvar (%.10g) is above max_mvar (%.10g)", data->min_mvar,
                data->max_mvar);
}

#define VOLT_VAR(member) MEMBER(NUMBER, struct volt_var_data, member)
static const struct field volt_var_fields[] = {
    {VOLT_VAR(droop_pu), RANGE(0.001, 10), .fallback = 0.05,
     .help = "The fall of the voltage that raises the reactive power by the unit's rating."},
    {VOLT_VAR(response_s), TIME_CONSTANT, .fallback = 1,
     .help = "The time constant with which the reactive power follows."},
    {VOLT_VAR(min_mvar), ANY_NUMBER, .fallback = -INFINITY,
     .help = "Lowest reactive power, unless the unit starts below it."},
    {VOLT_VAR(max_mvar), ANY_NUMBER, .fallback = INFINITY,
     .help = "Highest reactive power, unless the unit starts above it."},
    {0},
};
const struct schema volt_var_schema = {sizeof(struct volt_var_data), volt_var_fields,
                                       finish_volt_var};

#define AXIS(member) MEMBER(NUMBER, struct axis_data, member)
static const struct field d_axis_fields[] = {
    {AXIS(x_pu), REACTANCE, .fallback = 1.8, .help = "Xd"},
    {AXIS(transient_x_pu), REACTANCE, .fallback = 0.3, .help = "X'd"},
    {AXIS(transient_s), TIME_CONSTANT, .fallback = 8, .help = "T'd0"},
    {AXIS(subtransient_s), TIME_CONSTANT, .fallback = 0.03, .help = "T''d0"},
    {0},
};
static const struct field q_axis_fields[] = {
    {AXIS(x_pu), REACTANCE, .fallback = 1.7, .help = "Xq"},
    {AXIS(transient_x_pu), REACTANCE, .fallback = 0.55, .help = "X'q"},
    {AXIS(transient_s), TIME_CONSTANT, .fallback = 0.4, .help = "T'q0"},
    {AXIS(subtransient_s), TIME_CONSTANT, .fallback = 0.05, .help = "T''q0"},
    {0},
};
static const struct schema d_axis_schema = {sizeof(struct axis_data), d_axis_fields, NULL};
static const struct schema q_axis_schema = {sizeof(struct axis_data), q_axis_fields, NULL};

#define EXCITER(member) MEMBER(NUMBER, struct exciter_data, member)
static const struct field exciter_fields[] = {
    {EXCITER(gain), RANGE(1, 1000), .fallback = 200, .help = "K"},
    {EXCITER(lead_s), LEAD_TIME, .fallback = 1, .help = "TA"},
    {EXCITER(lag_s), TIME_CONSTANT, .fallback = 10, .help = "TB"},
    {EXCITER(field_s), TIME_CONSTANT, .fallback = 0.01, .help = "TE"},
    {EXCITER(ceiling_pu), RANGE(1, 100), .fallback = 6,
     .help = "The largest field voltage, of either sign."},
    {0},
};
static const struct schema exciter_schema = {sizeof(struct exciter_data), exciter_fields, NULL};

#define GOVERNOR(member) MEMBER(NUMBER, struct governor_data, member)
static const struct field governor_fields[] = {
    {GOVERNOR(valve_s), TIME_CONSTANT, .fallback = 0.49, .help = "T1"},
    {GOVERNOR(lead_s), LEAD_TIME, .fallback = 2.1, .help = "T2"},
    {GOVERNOR(lag_s), TIME_CONSTANT, .fallback = 7, .help = "T3"},
    {0},
};
static const struct schema governor_schema = {sizeof(struct governor_data), governor_fields, NULL};

static bool check_axis(const struct machine_data *machine, const struct axis_data *axis,
                       struct error *error)
{
    if (machine->subtransient_x_pu <= axis->transient_x_pu && axis->transient_x_pu <= axis->x_pu)
        return true;
    return fail_key(error, "transient_x_pu",
                    "%.10g must lie between subtransient_x_pu (%.10g) and x_pu (%.10g)",
                    axis->transient_x_pu, machine->subtransient_x_pu, axis->x_pu);
}

static bool finish_machine(void *object, const cJSON *json, const struct reading *reading,
                           struct error *error)
{
    const struct machine_data *machine = object;
    (void)json;
    (void)reading;

    if (machine->leakage_x_pu >= machine->subtransient_x_pu)
        return fail_key(error, "leakage_x_pu", "%.10g must be below subtransient_x_pu (%.10g)",
                        machine->leakage_x_pu, machine->subtransient_x_pu);
    return (check_axis(machine, &machine->d, error) || fail_at(error, "d")) &&
           (check_axis(machine, &machine->q, error) || fail_at(error, "q"));
}

#define MACHINE(kind, member) MEMBER(kind, struct machine_data, member)
static const struct field machine_fields[] = {
    {MACHINE(NUMBER, inertia_s), RANGE(0.1, 1e9), .fallback = 6.5, .help = "H"},
    {MACHINE(NUMBER, damping_pu), RANGE(0, 1000),
     .help = "D: the power that a change of speed costs, on the AC and EMT plants."},
    {MACHINE(NUMBER, r_pu), RANGE(0, 1), .fallback = 0.0025, .help = "Ra"},
    {MACHINE(NUMBER, leakage_x_pu), RANGE(0, 10), .fallback = 0.2, .help = "Xl"},
    {MACHINE(NUMBER, subtransient_x_pu), REACTANCE, .fallback = 0.25, .help = "X''d and X''q"},
    {MACHINE(OBJECT, d), .schema = &d_axis_schema, .help = "The direct axis."},
    {MACHINE(OBJECT, q), .schema = &q_axis_schema, .help = "The quadrature axis."},
    {MACHINE(OBJECT, exciter), .schema = &exciter_schema, .help = "The SEXS model."},
    {MACHINE(OBJECT, governor), .schema = &governor_schema,
     .help = "The TGOV1 model, with the unit's droop."},
    {0},
};
const struct schema machine_schema = {sizeof(struct machine_data), machine_fields, finish_machine};

static bool finish_agc(void *object, const cJSON *json, const struct reading *reading,
                       struct error *error)
{
    const struct agc_data *agc = object;
    (void)json;
    (void)reading;

    if (agc->min_mw > agc->max_mw)
        return fail(error, "min_mw (%.10g) is above max_mw (%.10g)", agc->min_mw, agc->max_mw);
    return true;
}

#define AGC(member) MEMBER(NUMBER, struct agc_data, member)
static const struct field agc_fields[] = {
    {AGC(start_s), NOT_NEGATIVE, .help = "When it starts to act."},
    {AGC(proportional), RANGE(0, 100), .fallback = 0.5,
     .help = "MW of setpoint for each MW of area control error."},
    {AGC(integral_per_s), RANGE(0, 100), .fallback = 0.2},
    {AGC(ramp_mw_per_s), POSITIVE, .fallback = INFINITY,
     .help = "The fastest that it moves the setpoint."},
    {AGC(min_mw), ANY_NUMBER, .fallback = -INFINITY,
     .help = "Lowest total setpoint, if above the unit's own."},
    {AGC(max_mw), ANY_NUMBER, .fallback = INFINITY,
     .help = "Highest total setpoint, if below the unit's own."},
    {0},
};
const struct schema agc_schema = {sizeof(struct agc_data), agc_fields, finish_agc};
