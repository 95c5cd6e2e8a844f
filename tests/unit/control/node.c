/* An agent's life, watched at every tick. */
#include <string.h>

#include "common/json/parse.h"
#include "lib/simulation.h"
#include "tests/unit/support.h"

#define LIMITED "'line_limits': [{'line': '1-2', 'max_mw': 0.9}],"

enum {
    BUS_COUNT = 5,
    UNIT_COUNT = 3,
    SETTLING_TICKS = 1500,
    TIMEOUT_TICKS = 25
};

/* A ring of four buses with a fifth on a spur, and a step of load. `more` holds further keys. */
static struct simulation *settled_ring(const char *more)
{
    struct buffer text = {0};
    buffer_printf(
        &text,
        "{%s 'duration_s': 1000, 'events': [{'at_s': 0, 'inject': {'bus': 2, 'mw': -1}}],"
        " 'grid': {'base_mva': 1, 'nominal_hz': 60,"
        " 'buses': [{'id': 1}, {'id': 2, 'load_mw': 1}, {'id': 3}, {'id': 4}, {'id': 5}],"
        " 'lines': [{'from': 1, 'to': 2, 'x_pu': 0.02}, {'from': 2, 'to': 3, 'x_pu': 0.03},"
        "  {'from': 3, 'to': 4, 'x_pu': 0.01}, {'from': 4, 'to': 1, 'x_pu': 0.04},"
        "  {'from': 4, 'to': 5, 'x_pu': 0.02}],"
        " 'units': [{'name': 'A', 'bus': 1, 'kind': 'gfm', 'p0_mw': 0.5, 'min_mw': 0,"
        "   'max_mw': 2, 'droop_mw_per_hz': 10, 'cost': 1},"
        "  {'name': 'B', 'bus': 3, 'kind': 'gfl', 'p0_mw': 0.3, 'min_mw': 0,"
        "   'max_mw': 2, 'droop_mw_per_hz': 10, 'cost': 2},"
        "  {'name': 'C', 'bus': 5, 'kind': 'gfl', 'p0_mw': 0.2, 'min_mw': 0,"
        "   'max_mw': 0.3, 'droop_mw_per_hz': 10, 'cost': 1}]}}",
        more);
    struct error error = {0};
    struct simulation *simulation = simulation_create(scenario_of(text.bytes), &error);
    buffer_release(&text);
    ck_assert_msg(simulation, "%s", error.text);
    for (int tick = 0; tick < SETTLING_TICKS; tick++)
        simulation_tick(simulation);
    return simulation;
}

static void finish(struct simulation *simulation)
{
    struct scenario *scenario = (struct scenario *)simulation->world->scenario;
    simulation_destroy(simulation);
    scenario_destroy(scenario);
}

/* Applies an event, in which %d stands for `bus_id`. */
static void command(struct simulation *simulation, const char *format, int bus_id)
{
    struct error error = {0};
    struct buffer text = {0};
    cJSON *json = json_of(arena_printf(&simulation->arena, format, bus_id));
    json_append_tree(&text, json);
    ck_assert_msg(simulation_apply(simulation, text.bytes, &error), "%s", error.text);
    cJSON_Delete(json);
    buffer_release(&text);
}

/* Runs on, and returns the farthest that any setpoint strays from where it was. */
static double largest_move_mw(struct simulation *simulation, int ticks)
{
    const double *setpoints_mw = simulation->world->state->setpoint_mw;
    double before_mw[UNIT_COUNT];
    memcpy(before_mw, setpoints_mw, sizeof before_mw);
    double largest_mw = 0;
    for (int tick = 0; tick < ticks; tick++) {
        simulation_tick(simulation);
        for (size_t i = 0; i < UNIT_COUNT; i++)
            largest_mw = fmax(largest_mw, fabs(setpoints_mw[i] - before_mw[i]));
    }
    return largest_mw;
}

static void assert_restarts_move_at_most(const char *more, double limit_mw)
{
    struct simulation *simulation = settled_ring(more);
    for (int id = 1; id <= BUS_COUNT; id++) {
        command(simulation, "{'restart': {'bus': %d}}", id);
        ck_assert_double_le(largest_move_mw(simulation, SETTLING_TICKS), limit_mw);
        ck_assert_int_eq(simulation->nodes[id - 1]->mode, AGENT_RUNNING);
    }
    finish(simulation);
}

START_TEST(a_restart_makes_no_jump)
{
    assert_restarts_move_at_most("", 1e-6);
    assert_restarts_move_at_most("'links': {'delay_ms': 100, 'loss': 0.2},", 1e-3);
    assert_restarts_move_at_most(LIMITED, 1e-3);
}

START_TEST(a_blind_agent_falls_silent_and_rejoins)
{
    struct simulation *simulation = settled_ring("");
    const struct node *node = simulation->nodes[0];
    command(simulation, "{'measurements': {'bus': %d, 'loss': 1}}", 1);
    ck_assert_double_le(largest_move_mw(simulation, 3 * TIMEOUT_TICKS), 1e-6);
    ck_assert_int_eq(node->mode, AGENT_BLIND);
    ck_assert(node->messages[0].mute && !node->report.has_setpoints);
    ck_assert_int_eq(simulation->nodes[1]->links[0].state, LINK_SILENT);

    command(simulation, "{'measurements': {'bus': %d, 'loss': 0}}", 1);
    ck_assert_double_le(largest_move_mw(simulation, TIMEOUT_TICKS), 1e-6);
    ck_assert_int_eq(node->mode, AGENT_RUNNING);
    ck_assert_int_eq(simulation->nodes[1]->links[0].state, LINK_LIVE);
    finish(simulation);
}

START_TEST(the_others_cover_for_a_unit_that_gets_no_setpoints)
{
    struct simulation *simulation = settled_ring("");
    const struct grid_state *state = simulation->world->state;
    double held_mw = state->setpoint_mw[0];
    command(simulation, "{'setpoints': {'bus': %d, 'loss': 1}}", 1);
    command(simulation, "{'inject': {'bus': %d, 'mw': -0.25}}", 4);
    largest_move_mw(simulation, SETTLING_TICKS);
    ck_assert_double_eq_tol(state->setpoint_mw[0], held_mw, 1e-9);
    ck_assert_double_eq_tol(state->setpoint_mw[1] + state->setpoint_mw[2], 1.25 - held_mw, 1e-6);
    finish(simulation);
}

Suite *test_suite(void)
{
    return SUITE_OF("node", a_restart_makes_no_jump, a_blind_agent_falls_silent_and_rejoins,
                    the_others_cover_for_a_unit_that_gets_no_setpoints);
}
