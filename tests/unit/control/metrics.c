#include "common/network/metrics.h"

#include "tests/unit/support.h"

/* Buses 1 to `count` in a row, with one unit at the first. */
static struct scenario *feeder_of(int count)
{
    struct buffer text = {0};
    buffer_append_text(&text, "{'grid': {'base_mva': 1, 'nominal_hz': 50, 'buses': [{'id': 1}");
    for (int id = 2; id <= count; id++)
        buffer_printf(&text, ", {'id': %d}", id);
    buffer_append_text(&text, "], 'lines': [");
    for (int id = 2; id <= count; id++)
        buffer_printf(&text, "%s{'from': %d, 'to': %d, 'x_pu': 0.1}", id > 2 ? "," : "", id - 1,
                      id);
    buffer_append_text(&text, "], 'units': [{'name': 'G', 'bus': 1, 'kind': 'gfm', 'p0_mw': 0, "
                              "'min_mw': -1, 'max_mw': 2, 'droop_mw_per_hz': 1, 'cost': 3}]}}");
    struct scenario *scenario = scenario_of(text.bytes);
    buffer_release(&text);
    return scenario;
}

/* The normalised Laplacian of a path of n nodes has the eigenvalues 1 - cos(k pi / (n - 1)). */
START_TEST(mixing_time_of_a_feeder)
{
    for (int count = 1; count <= 256; count *= 2) {
        struct scenario *scenario = feeder_of(count);
        double expected = count == 1 ? 1 : 1 / (1 - cos(M_PI / (count - 1)));
        ck_assert_double_eq_tol(measure_mixing_rounds(&scenario->arena, &scenario->grid), expected,
                                1e-6 * expected);
        scenario_destroy(scenario);
    }
}

START_TEST(centre_of_a_feeder)
{
    struct scenario *scenario = feeder_of(21);
    struct extent found = measure_extent(&scenario->arena, &scenario->grid, 0, true);
    ck_assert_uint_eq(found.centre, 10);
    ck_assert_double_eq(found.radius_hops, 10);
    ck_assert_double_eq(measure_extent(&scenario->arena, &scenario->grid, 3, false).radius_hops,
                        17);
    scenario_destroy(scenario);
}

START_TEST(costs_of_one_unit)
{
    struct scenario *scenario = feeder_of(2);
    struct cost_metrics costs = measure_costs(&scenario->arena, &scenario->grid);
    ck_assert_double_eq(costs.price, 2 * 3 * 2);
    ck_assert_double_eq_tol(costs.response, 1.0 / (2 * 3), 1e-12);
    scenario_destroy(scenario);
}

Suite *test_suite(void)
{
    return SUITE_OF("metrics", mixing_time_of_a_feeder, centre_of_a_feeder, costs_of_one_unit);
}
