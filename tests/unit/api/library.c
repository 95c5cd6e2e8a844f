/* libofcnet, through its public header alone. */
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "common/json/parse.h"
#include "ofcnet/ofcnet.h"
#include "tests/unit/support.h"

/* Costs of 1 and 3, so the units share a step as 3 to 1. Their droops add up to 20 MW/Hz. */
#define TWO_BUSES                                                                                 \
    "{\"duration_s\": 10, \"grid\": {\"base_mva\": 1, \"nominal_hz\": 50,"                        \
    " \"buses\": [{\"id\": 7}, {\"id\": 9, \"load_mw\": 2}],"                                     \
    " \"lines\": [{\"from\": 7, \"to\": 9, \"x_pu\": 0.1}], \"units\": ["                         \
    " {\"name\": \"A\", \"bus\": 7, \"kind\": \"gfm\", \"p0_mw\": 1, \"min_mw\": 0, \"max_mw\": " \
    "2,"                                                                                          \
    "  \"droop_mw_per_hz\": 10, \"cost\": 1},"                                                    \
    " {\"name\": \"B\", \"bus\": 9, \"kind\": \"gfm\", \"p0_mw\": 1, \"min_mw\": 0, \"max_mw\": " \
    "2,"                                                                                          \
    "  \"droop_mw_per_hz\": 10, \"cost\": 3}]}}"
#define STEP "{\"at_s\": 1.5, \"inject\": {\"bus\": 9, \"mw\": -0.4}}"
#define SETTINGS(...) (&(struct ofcnet_changes){.settings = (const char *[]){__VA_ARGS__, NULL}})

enum {
    RUNS_PER_THREAD = 10
};

static struct ofcnet_scenario *two_buses(const struct ofcnet_changes *changes)
{
    struct ofcnet_error error = {0};
    struct ofcnet_scenario *scenario = NULL;
    ck_assert_msg(ofcnet_scenario_parse(TWO_BUSES, changes, &scenario, &error) == OFCNET_OK, "%s",
                  error.message);
    return scenario;
}

/* Destroys the scenario before the run, which must not mind. */
static struct ofcnet_simulation *play(struct ofcnet_scenario *scenario, const char *event)
{
    struct ofcnet_simulation *simulation = NULL;
    ck_assert_int_eq(ofcnet_simulation_create(scenario, &simulation, NULL), OFCNET_OK);
    ofcnet_scenario_destroy(scenario);
    ck_assert(!event || ofcnet_simulation_apply(simulation, event, NULL) == OFCNET_OK);
    while (ofcnet_simulation_step(simulation))
        ;
    return simulation;
}

static char *summary_of(struct ofcnet_scenario *scenario, const char *event)
{
    struct ofcnet_simulation *simulation = play(scenario, event);
    char *summary = strdup(ofcnet_simulation_summary(simulation));
    ofcnet_simulation_destroy(simulation);
    return summary;
}

START_TEST(the_state_ends_at_the_closed_form)
{
    struct ofcnet_simulation *simulation = play(two_buses(NULL), STEP);
    const struct ofcnet_state *state = ofcnet_simulation_state(simulation);
    ck_assert(state->tick == 500 && state->time_s == 10 && !state->has_diverged);
    ck_assert(state->bus_count == 2 && state->bus_ids[1] == 9);
    ck_assert_str_eq(state->unit_names[1], "B");
    ck_assert_str_eq(state->line_names[0], "7-9");
    ck_assert_double_eq_tol(state->setpoint_mw[0], 0.3, 1e-6);
    ck_assert_double_eq_tol(state->output_mw[1], 1.1, 1e-6);
    ck_assert_double_eq_tol(state->flow_mw[0], 1.3, 1e-6);
    ck_assert_double_eq_tol(state->mu[0], -0.6, 1e-6);
    ck_assert_double_eq(state->injection_mw[1], -0.4);
    ofcnet_simulation_destroy(simulation);
}

START_TEST(an_applied_event_equals_one_in_the_scenario)
{
    char *applied = summary_of(two_buses(NULL), STEP);
    char *planned = summary_of(two_buses(SETTINGS("events=[" STEP "]")), NULL);
    ck_assert_str_eq(applied, planned);
    free(applied);
    free(planned);
}

START_TEST(the_optimum_follows_a_change)
{
    const char *text = NULL;
    struct ofcnet_scenario *scenario = two_buses(NULL);
    ck_assert_int_eq(ofcnet_scenario_change(scenario, SETTINGS("events=[" STEP "]"), NULL),
                     OFCNET_OK);
    ck_assert_int_eq(ofcnet_scenario_optimum(scenario, &text, NULL), OFCNET_OK);
    cJSON *optimum = json_of(text);
    ck_assert_double_eq_tol(json_member_number(optimum, "cost"), 0.3 * 0.3 + 3 * 0.1 * 0.1, 1e-7);
    cJSON_Delete(optimum);
    ofcnet_scenario_destroy(scenario);
}

START_TEST(bad_input_is_explained_and_changes_nothing)
{
    struct ofcnet_error error;
    struct ofcnet_scenario *scenario = two_buses(SETTINGS("seed=5", "links.delay_ms=25"));
    ck_assert_int_eq(ofcnet_scenario_change(scenario, SETTINGS("seed=6", "links.loss=2"), &error),
                     OFCNET_BAD_INPUT);
    ck_assert_ptr_nonnull(strstr(error.message, "links.loss: must be at most 1"));
    ck_assert_ptr_nonnull(strstr(ofcnet_scenario_json(scenario), "\"seed\":5"));
    ck_assert_ptr_nonnull(strstr(ofcnet_scenario_notes(scenario), "25 ms acts as 20 ms"));

    struct ofcnet_simulation *simulation = play(scenario, NULL);
    ck_assert_int_eq(ofcnet_simulation_apply(simulation, "{\"stop\": {\"bus\": 8}}", &error),
                     OFCNET_BAD_INPUT);
    ck_assert_str_eq(error.message, "stop.bus: no bus 8");
    ck_assert_int_eq(ofcnet_simulation_apply(simulation, STEP, &error), OFCNET_BAD_INPUT);
    ck_assert_str_eq(error.message, "the run ends before that, at 10 s");
    ofcnet_simulation_destroy(simulation);

    ck_assert_int_eq(ofcnet_scenario_load("/no/such.json", NULL, &scenario, &error),
                     OFCNET_BAD_INPUT);
    ck_assert(error.status == OFCNET_BAD_INPUT && !scenario);
    ck_assert_ptr_nonnull(strstr(error.message, "/no/such.json"));
}

START_TEST(a_grid_with_no_operating_point_fails)
{
    struct ofcnet_simulation *simulation = NULL;
    struct ofcnet_scenario *scenario = two_buses(SETTINGS("plant=ac", "grid.lines[0].x_pu=100"));
    ck_assert_int_eq(ofcnet_simulation_create(scenario, &simulation, NULL), OFCNET_FAILED);
    ck_assert_ptr_null(simulation);
    ofcnet_scenario_destroy(scenario);
}

static void hold_setpoints(struct ofcnet_bus *bus)
{
    ++*(int *)bus->context;
    bus->units[0].setpoint_mw = bus->gains[0];
}

START_TEST(a_program_supplies_a_law)
{
    int step_count = 0;
    const struct ofcnet_gain gain = {.name = "held_mw", .max = 1};
    const struct ofcnet_law law = {OFCNET_LAW_VERSION,    "hold", &gain, 1, .step = hold_setpoints,
                                   .context = &step_count};
    struct ofcnet_scenario *scenario = two_buses(&(struct ofcnet_changes){.law = &law});
    ck_assert_int_eq(ofcnet_scenario_change(scenario, SETTINGS("control.gains.held_mw=2"), NULL),
                     OFCNET_BAD_INPUT);
    ck_assert_int_eq(ofcnet_scenario_change(scenario, SETTINGS("control.gains.held_mw=0.1"), NULL),
                     OFCNET_OK);

    ck_assert_ptr_nonnull(strstr(ofcnet_scenario_json(scenario), "\"law\":\"hold\""));
    struct ofcnet_simulation *simulation = play(scenario, STEP);
    ck_assert_int_eq(step_count, 1002); /* two buses, at ticks 0 to 500 */
    ck_assert_double_eq_tol(ofcnet_simulation_state(simulation)->frequency_hz[0], -0.2 / 20, 1e-9);
    ck_assert_ptr_nonnull(strstr(ofcnet_simulation_summary(simulation), "\"law\":\"hold\""));
    ofcnet_simulation_destroy(simulation);
}

static void *count_differences(void *expected)
{
    size_t *count = calloc(1, sizeof *count);
    for (int i = 0; i < RUNS_PER_THREAD; i++) {
        char *summary = summary_of(two_buses(SETTINGS("links.loss=0.3")), STEP);
        *count += strcmp(summary, expected) != 0;
        free(summary);
    }
    return count;
}

START_TEST(two_threads_get_what_one_gets)
{
    char *expected = summary_of(two_buses(SETTINGS("links.loss=0.3")), STEP);
    pthread_t threads[2];
    for (size_t i = 0; i < COUNT_OF(threads); i++)
        pthread_create(&threads[i], NULL, count_differences, expected);
    for (size_t i = 0; i < COUNT_OF(threads); i++) {
        void *count = NULL;
        pthread_join(threads[i], &count);
        ck_assert_uint_eq(*(size_t *)count, 0);
        free(count);
    }
    free(expected);
}

Suite *test_suite(void)
{
    return SUITE_OF("library", the_state_ends_at_the_closed_form,
                    an_applied_event_equals_one_in_the_scenario, the_optimum_follows_a_change,
                    bad_input_is_explained_and_changes_nothing,
                    a_grid_with_no_operating_point_fails, a_program_supplies_a_law,
                    two_threads_get_what_one_gets);
}
