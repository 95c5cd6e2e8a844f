#include "cli/live/status.h"

#include <time.h>
#include <uv.h>

#include "gridsim/world/telemetry.h"
#include "lib/score/summary.h"

/* After each solve the status rests this many times the processor time that it took. */
enum {
    STEADY_REST = 50,
    CHANGED_REST = 10,
    NS_PER_CLOCK = 1000000000 / CLOCKS_PER_SEC,
    MOST_LINES_SHOWN = 2
};

void live_status_init(struct live_status *status, const struct scenario *scenario)
{
    *status = (struct live_status){.scenario = scenario};
    status->state = grid_state_create(&status->arena, &scenario->grid);
    status->optimum = optimum_create(&status->arena, scenario);
}

void live_status_release(struct live_status *status)
{
    arena_release(&status->arena);
}

/* Changes when an event has changed the problem, short of a coincidence. */
static double fingerprint(const struct grid *grid, const struct grid_state *state)
{
    double sum = 0;
    for (size_t i = 0; i < grid->bus_count; i++)
        sum += state->injection_mw[i];
    for (size_t i = 0; i < grid->unit_count; i++)
        sum += state->min_mw[i] + state->max_mw[i] + state->unit_online[i];
    for (size_t i = 0; i < grid->line_count; i++)
        sum += state->line_closed[i];
    return sum;
}

bool live_status_update(struct live_status *status, const cJSON *frame)
{
    const struct grid *grid = &status->scenario->grid;
    if (!telemetry_read_state(frame, grid, status->state))
        return false;

    double print = fingerprint(grid, status->state);
    uint64_t rest = print == status->fingerprint ? STEADY_REST : CHANGED_REST;
    if (uv_hrtime() - status->solved_ns >= rest * status->solve_cost_ns) {
        clock_t start = clock();
        optimum_solve(status->optimum, status->scenario, status->state);
        status->solve_cost_ns = (uint64_t)(clock() - start) * NS_PER_CLOCK;
        status->solved_ns = uv_hrtime();
        status->fingerprint = print;
    }
    return true;
}

void live_status_describe(const struct live_status *status, struct buffer *line)
{
    const struct scenario *scenario = status->scenario;
    const struct grid *grid = &scenario->grid;
    const struct grid_state *state = status->state;
    buffer_printf(line, "%6.1f s  %.4f Hz  cost %.4f", state->time_s,
                  grid->nominal_hz + grid_state_worst_frequency_hz(grid, state),
                  grid_state_cost(grid, state, state->setpoint_mw));
    if (status->optimum->status == OPTIMUM_FOUND)
        buffer_printf(line, " (optimum %.4f)", status->optimum->cost);
    else
        buffer_append_text(line, status->optimum->status == OPTIMUM_INFEASIBLE
                                     ? " (infeasible)"
                                     : " (no optimum found)");
    for (size_t i = 0; i < scenario->line_limit_count && i < MOST_LINES_SHOWN; i++)
        buffer_printf(line, "  line %s %.3f MW", scenario->line_limits[i].name,
                      limited_flow_mw(&scenario->line_limits[i], state));
}
