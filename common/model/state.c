#include "common/model/state.h"

#include <string.h>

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

#define COPY(array, count) memcpy(copy->array, state->array, (count) * sizeof *state->array)

void grid_state_copy(struct grid_state *copy, const struct grid_state *state,
                     const struct grid *grid)
{
    copy->time_s = state->time_s;
    copy->losses_mw = state->losses_mw;
    COPY(injection_mw, grid->bus_count);
    COPY(frequency_hz, grid->bus_count);
    COPY(voltage_pu, grid->bus_count);
    COPY(angle_deg, grid->bus_count);
    COPY(line_closed, grid->line_count);
    COPY(flow_mw, grid->line_count);
    COPY(unit_online, grid->unit_count);
    COPY(min_mw, grid->unit_count);
    COPY(max_mw, grid->unit_count);
    COPY(setpoint_mw, grid->unit_count);
    COPY(output_mw, grid->unit_count);
    COPY(reactive_mvar, grid->unit_count);
    islands_find(copy->islands, grid, copy->line_closed, copy->unit_online);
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

bool grid_state_is_dark(const struct grid *grid, const struct grid_state *state)
{
    for (size_t i = 0; i < grid->unit_count; i++)
        if (unit_is_running(grid, state, i))
            return false;
    return true;
}

double grid_state_cost(const struct grid *grid, const struct grid_state *state,
                       const double *setpoint_mw)
{
    double total = 0;
    for (size_t i = 0; i < grid->unit_count; i++)
        if (grid->units[i].controlled && unit_is_running(grid, state, i))
            total += ofcnet_cost_at(&grid->units[i].cost, setpoint_mw[i]).value;
    return total;
}
