/* The circuit element and the machine, on their own, against closed forms. */
#include "gridsim/plant/devices/device.h"
#include "tests/unit/support.h"

#define NOMINAL_HZ 60
#define NOMINAL_RAD_S (TWO_PI * NOMINAL_HZ)
#define TRANSIENT_S 0.01

/* The current after a unit sine wave is switched onto an empty branch, in the turning frame. */
static phasor exact_current(phasor impedance, double time_s)
{
    double resistance = creal(impedance);
    double reactance = cimag(impedance);
    double rate_per_s =
        NOMINAL_RAD_S * (reactance > 0 ? resistance / reactance : -reactance / resistance);
    phasor first = reactance > 0 ? 0 : 1 / resistance;
    return 1 / impedance +
           (first - 1 / impedance) * cexp(-rectangular(rate_per_s, NOMINAL_RAD_S) * time_s);
}

static double switching_error(phasor impedance, double step_s)
{
    struct stepping stepping = stepping_for(step_s, NOMINAL_HZ, true);
    struct branch branch = {0};
    branch_shape(&branch, impedance, &stepping);
    branch_update(&branch, 1, 0);

    double worst = 0;
    for (int i = 1; i * step_s < TRANSIENT_S; i++) {
        branch_update(&branch, 1, stepping.carry);
        worst = fmax(worst, size_of(branch.current - exact_current(impedance, i * step_s)));
    }
    return worst * size_of(impedance);
}

START_TEST(a_switched_branch_converges_at_second_order)
{
    const phasor impedances[] = {rectangular(0.01, 0.1), rectangular(0.5, -0.5)};
    for (size_t i = 0; i < COUNT_OF(impedances); i++) {
        double coarse = switching_error(impedances[i], 50e-6);
        ck_assert_double_lt(coarse, 1e-3);
        ck_assert_double_eq_tol(coarse / switching_error(impedances[i], 25e-6), 4, 0.2);
    }
}
END_TEST

START_TEST(a_steady_state_is_exact_at_any_step)
{
    const phasor impedances[] = {rectangular(0.01, 0.1), rectangular(0, -3)};
    const phasor voltage = rectangular(0.8, 0.6);
    for (size_t i = 0; i < 2 * COUNT_OF(impedances); i++) {
        phasor impedance = impedances[i / 2];
        struct stepping stepping = stepping_for(1e-3, NOMINAL_HZ, i % 2);
        struct branch branch = {0};
        branch_shape(&branch, impedance, &stepping);
        branch_settle(&branch, voltage / impedance);
        for (int step = 0; step < 100; step++)
            branch_update(&branch, voltage, stepping.carry);
        ck_assert_double_lt(size_of(branch.current * impedance - voltage), 1e-12);
    }
}
END_TEST

/* With its field held, a shorted machine's current falls from 1 / X'' through 1 / X' to 1 / X. */
START_TEST(a_shorted_machine_shows_its_three_reactances)
{
    struct scenario *scenario = scenario_of(
        "{'grid': {'base_mva': 1, 'buses': [{'id': 1}], 'units': [{'name': 'G', 'bus': 1, 'kind': "
        "'sg', 'p0_mw': 0, 'min_mw': 0, 'max_mw': 1, 'droop_mw_per_hz': 1, 'cost': 1, "
        "'machine': {'r_pu': 0, 'exciter': {'field_s': 1e9}}}]}}");
    struct stepping stepping = stepping_for(1e-4, NOMINAL_HZ, false);
    struct device machine;
    device_init(&machine, &scenario->grid.units[0], 0, 1, &stepping);
    machine.rating = 1;
    device_start(&machine, 1, 0, 0);

    const double times_s[] = {0, 1, 30};
    const double transient_s = 8 * 0.3 / 1.8;
    const double expected[] = {1 / 0.25, 1 / 1.8 + (1 / 0.3 - 1 / 1.8) * exp(-1 / transient_s),
                               1 / 1.8};
    const double tolerances[] = {1e-9, 0.03, 1e-6}; /* the classical envelope is approximate */
    int step = 0;
    for (size_t i = 0; i < COUNT_OF(times_s); i++) {
        for (; step * stepping.step_s <= times_s[i]; step++) {
            device_control(&machine, 0);
            device_update(&machine, 0, 0);
        }
        ck_assert_double_eq_tol(size_of(machine.current), expected[i], tolerances[i] * expected[i]);
    }
    scenario_destroy(scenario);
}
END_TEST

Suite *test_suite(void)
{
    return SUITE_OF("plant", a_switched_branch_converges_at_second_order,
                    a_steady_state_is_exact_at_any_step,
                    a_shorted_machine_shows_its_three_reactances);
}
