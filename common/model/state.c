#include "common/model/state.h"

struct grid_state *grid_state_create(struct arena *arena, const struct grid *grid)
{
    struct grid_state *state = ARENA_NEW(arena, struct grid_state, 1);
    *state = (struct grid_state){
        .injection_mw = ARENA_NEW(arena, double, grid->bus_count),
        .line_closed = ARENA_NEW(arena, bool, grid->line_count),
        .unit_online = ARENA_NEW(arena, bool, grid->unit_count),
        .min_mw = ARENA_NEW(arena, double, grid->unit_count),
        .max_mw = ARENA_NEW(arena, double, grid->unit_count),
        .setpoint_mw = ARENA_NEW(arena, double, grid->unit_count),
        .islands = islands_create(arena, grid),
        .frequency_hz = ARENA_NEW(arena, double, grid->bus_count),
        .voltage_pu = ARENA_NEW(arena, double, grid->bus_count),
        .angle_deg = ARENA_NEW(arena, double, grid->bus_count),
        .flow_mw = ARENA_NEW(arena, double, grid->line_count),
        .output_mw = ARENA_NEW(arena, double, grid->unit_count),
        .reactive_mvar = ARENA_NEW(arena, double, grid->unit_count),
    };
    for (size_t i = 0; i < grid->line_count; i++)
        state->line_closed[i] = true;
    for (size_t i = 0; i < grid->unit_count; i++) {
        state->unit_online[i] = true;
        state->min_mw[i] = grid->units[i].min_mw;
        state->max_mw[i] = grid->units[i].max_mw;
    }
    islands_find(state->islands, grid, NULL, NULL);
    return state;
}

double grid_state_worst_frequency_hz(const struct grid *grid, const struct grid_state *state)
{
    double worst_hz = 0;
    for (size_t i = 0; i < grid->unit_count; i++) {
        double deviation_hz = state->frequency_hz[grid->units[i].bus];
        if (state->unit_online[i] && (fabs(deviation_hz) > fabs(worst_hz) || isnan(deviation_hz)))
            worst_hz = deviation_hz;
    }
    return worst_hz;
}

double grid_state_cost(const struct grid *grid, const struct grid_state *state,
                       const double *setpoint_mw)
{
    double total = 0;
    for (size_t i = 0; i < grid->unit_count; i++)
        if (grid->units[i].controlled && unit_is_running(grid, state, i))
            total += cost_at(&grid->units[i].cost, setpoint_mw[i]).value;
    return total;
}
