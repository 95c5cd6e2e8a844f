#include "cli/live/gauge.h"

#include <time.h>
#include <uv.h>

#include "cli/score/summary.h"
#include "gridsim/world/telemetry.h"

/* After each solve the gauge rests this many times the processor time that it took. */
enum {
    STEADY_REST = 50,
    CHANGED_REST = 10,
    NS_PER_CLOCK = 1000000000 / CLOCKS_PER_SEC,
    MOST_LINES_SHOWN = 2
};

void gauge_init(struct gauge *gauge, const struct scenario *scenario)
{
    *gauge = (struct gauge){.scenario = scenario};
    gauge->state = grid_state_create(&gauge->arena, &scenario->grid);
    gauge->optimum = optimum_create(&gauge->arena, scenario);
}

void gauge_release(struct gauge *gauge)
{
    arena_release(&gauge->arena);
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

bool gauge_update(struct gauge *gauge, const cJSON *frame)
{
    const struct grid *grid = &gauge->scenario->grid;
    if (!telemetry_read_state(frame, grid, gauge->state))
        return false;

    double print = fingerprint(grid, gauge->state);
    uint64_t rest = print == gauge->fingerprint ? STEADY_REST : CHANGED_REST;
    if (uv_hrtime() - gauge->solved_ns >= rest * gauge->solve_cost_ns) {
        clock_t start = clock();
        optimum_solve(gauge->optimum, gauge->scenario, gauge->state);
        gauge->solve_cost_ns = (uint64_t)(clock() - start) * NS_PER_CLOCK;
        gauge->solved_ns = uv_hrtime();
        gauge->fingerprint = print;
    }
    return true;
}

void gauge_describe(const struct gauge *gauge, struct buffer *line)
{
    const struct scenario *scenario = gauge->scenario;
    const struct grid *grid = &scenario->grid;
    const struct grid_state *state = gauge->state;
    buffer_printf(line, "%6.1f s  %.4f Hz  cost %.4f", state->time_s,
                  grid->nominal_hz + grid_state_worst_frequency_hz(grid, state),
                  grid_state_cost(grid, state, state->setpoint_mw));
    if (gauge->optimum->status == OPTIMUM_FOUND)
        buffer_printf(line, " (optimum %.4f)", gauge->optimum->cost);
    else
        buffer_append_text(line, gauge->optimum->status == OPTIMUM_INFEASIBLE
                                     ? " (infeasible)"
                                     : " (no optimum found)");
    for (size_t i = 0; i < scenario->line_limit_count && i < MOST_LINES_SHOWN; i++)
        buffer_printf(line, "  line %s %.3f MW", scenario->line_limits[i].name,
                      limited_flow_mw(&scenario->line_limits[i], state));
}
