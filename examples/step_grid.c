/*
 * Steps the 39-bus grid through libofcnet, and trips a unit when the load step has been answered.
 *
 *     cc step_grid.c $(pkg-config --cflags --libs ofcnet) -o step_grid && ./step_grid
 */
#include <ofcnet/ofcnet.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    TRIP_TICK = 500,
    TICKS_PER_LINE = 250
};

static void check(enum ofcnet_status status, const struct ofcnet_error *error)
{
    if (status != OFCNET_OK) {
        fprintf(stderr, "%s\n", error->message);
        exit(EXIT_FAILURE);
    }
}

int main(void)
{
    const char *settings[] = {"links.loss=0.2", "duration_s=20", NULL};
    struct ofcnet_changes changes = {.settings = settings};
    struct ofcnet_error error;
    struct ofcnet_scenario *scenario = NULL;
    struct ofcnet_simulation *simulation = NULL;
    check(ofcnet_scenario_load("distributed", &changes, &scenario, &error), &error);
    check(ofcnet_simulation_create(scenario, &simulation, &error), &error);

    const struct ofcnet_state *state = ofcnet_simulation_state(simulation);
    while (ofcnet_simulation_step(simulation)) {
        if (state->tick % TICKS_PER_LINE == 0)
            printf("%4.1f s  %.4f Hz  %s %+.4f MW\n", state->time_s,
                   state->nominal_hz + state->frequency_hz[0], state->unit_names[0],
                   state->setpoint_mw[0]);
        if (state->tick == TRIP_TICK)
            check(ofcnet_simulation_apply(simulation, "{\"trip\": {\"unit\": \"IBR5\"}}", &error),
                  &error);
    }
    puts(ofcnet_simulation_summary(simulation));

    ofcnet_simulation_destroy(simulation);
    ofcnet_scenario_destroy(scenario);
    return EXIT_SUCCESS;
}
