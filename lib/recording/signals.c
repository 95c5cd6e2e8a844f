#include "lib/recording/signals.h"

#include "common/json/parse.h"
#include "lib/score/summary.h"

struct signals signals_create(struct arena *arena, const struct scenario *scenario,
                              size_t most_units, size_t most_limits)
{
    const struct grid *grid = &scenario->grid;
    size_t limit_count = scenario->line_limit_count;
    struct signals signals = {
        .scenario = scenario,
        .units = ARENA_NEW(arena, size_t, grid->unit_count),
        .unit_count = grid->unit_count < most_units ? grid->unit_count : most_units,
        .limit_count = limit_count < most_limits ? limit_count : most_limits,
    };
    for (size_t i = 0; i < signals.unit_count; i++)
        signals.units[i] = i;
    signals.width = limit_column(&signals, signals.limit_count, SIGNAL_FLOW);
    return signals;
}

/* The frames of older recordings lack the extremes, and tell only of their own tick. */
static void read_frequencies(const struct grid *grid, const cJSON *overview,
                             const struct grid_state *state, double *row)
{
    double lowest_hz = NAN;
    double highest_hz = NAN;
    for (size_t i = 0; i < grid->unit_count; i++) {
        if (unit_is_running(grid, state, i)) {
            lowest_hz = fmin(lowest_hz, state->frequency_hz[grid->units[i].bus]);
            highest_hz = fmax(highest_hz, state->frequency_hz[grid->units[i].bus]);
        }
    }
    row[SIGNAL_LOWEST_FREQUENCY] =
        given_or(json_member_number(overview, "lowest_frequency_hz"), grid->nominal_hz + lowest_hz);
    row[SIGNAL_HIGHEST_FREQUENCY] = given_or(json_member_number(overview, "highest_frequency_hz"),
                                             grid->nominal_hz + highest_hz);
}

void signals_read(const struct signals *signals, const cJSON *overview, const struct digest *digest,
                  const struct optimum *optimum, double *row)
{
    const struct grid *grid = &signals->scenario->grid;
    const struct grid_state *state = digest->state;
    bool has_optimum = optimum && optimum->status == OPTIMUM_FOUND;
    row[SIGNAL_TIME] = state->time_s;
    row[SIGNAL_COST] = json_member_number(overview, "cost");
    row[SIGNAL_OPTIMAL_COST] = has_optimum ? optimum->cost : NAN;
    read_frequencies(grid, overview, state, row);

    for (size_t i = 0; i < signals->unit_count; i++) {
        size_t unit = signals->units[i];
        double *cells = row + unit_column(i, SIGNAL_SETPOINT);
        cells[SIGNAL_SETPOINT] = state->setpoint_mw[unit];
        cells[SIGNAL_OPTIMAL_SETPOINT] = has_optimum ? optimum->setpoints_mw[unit] : NAN;
        cells[SIGNAL_MIN] = state->min_mw[unit] - grid->units[unit].p0_mw;
        cells[SIGNAL_MAX] = state->max_mw[unit] - grid->units[unit].p0_mw;
    }
    for (size_t i = 0; i < signals->limit_count; i++) {
        const struct line_limit *limit = &signals->scenario->line_limits[i];
        double *cells = row + limit_column(signals, i, SIGNAL_FLOW);
        cells[SIGNAL_FLOW] = limited_flow_mw(limit, state);
        cells[SIGNAL_SIGMA] = end_sign(limit->end) * digest->sigmas[end_line(limit->end)];
        cells[SIGNAL_OPTIMAL_SIGMA] = has_optimum ? optimum->line_prices[i] : NAN;
    }
}

const char *signals_name(const struct signals *signals, struct arena *arena, size_t column)
{
    static const char *const of_grid[] = {"time_s", "lowest_frequency_hz", "highest_frequency_hz",
                                          "cost", "optimal_cost"};
    static const char *const of_unit[] = {"setpoint_mw", "optimal_setpoint_mw", "min_setpoint_mw",
                                          "max_setpoint_mw"};
    static const char *const of_limit[] = {"flow_mw", "sigma", "optimal_sigma"};
    const struct scenario *scenario = signals->scenario;
    size_t first_limit = limit_column(signals, 0, SIGNAL_FLOW);
    if (column < GRID_SIGNAL_COUNT)
        return of_grid[column];
    if (column >= first_limit) {
        column -= first_limit;
        return arena_printf(arena, "%s %s", scenario->line_limits[column / LIMIT_SIGNAL_COUNT].name,
                            of_limit[column % LIMIT_SIGNAL_COUNT]);
    }
    column -= GRID_SIGNAL_COUNT;
    return arena_printf(arena, "%s %s",
                        scenario->grid.units[signals->units[column / UNIT_SIGNAL_COUNT]].name,
                        of_unit[column % UNIT_SIGNAL_COUNT]);
}
