#include "common/network/dc_network.h"

#include <klu.h>
#include <stdlib.h>
#include <string.h>

#include "common/network/pattern.h"

struct dc_network {
    struct arena arena;
    const struct grid *grid;
    struct pattern pattern;
    double *values;
    bool *is_pinned;
    size_t *pinned;
    size_t pinned_count;
    klu_common common;
    klu_symbolic *symbolic;
    klu_numeric *numeric;
};

struct dc_network *dc_network_create(const struct grid *grid)
{
    struct dc_network *network = allocate(1, sizeof *network);
    struct arena *arena = &network->arena;
    network->grid = grid;
    network->pattern = pattern_of_grid(arena, grid);
    network->values = ARENA_NEW(arena, double, network->pattern.entry_count);
    network->is_pinned = ARENA_NEW(arena, bool, grid->bus_count);
    network->pinned = ARENA_NEW(arena, size_t, grid->bus_count);

    klu_defaults(&network->common);
    network->symbolic = klu_analyze((int)grid->bus_count, network->pattern.column_starts,
                                    network->pattern.rows, &network->common);
    return network;
}

void dc_network_destroy(struct dc_network *network)
{
    if (!network)
        return;
    klu_free_numeric(&network->numeric, &network->common);
    klu_free_symbolic(&network->symbolic, &network->common);
    arena_release(&network->arena);
    free(network);
}

static void choose_pinned(struct dc_network *network, const struct islands *islands,
                          bool pin_references)
{
    network->pinned_count = 0;
    for (size_t bus = 0; bus < network->grid->bus_count; bus++) {
        bool is_reference = islands->first_bus[islands->of_bus[bus]] == bus;
        network->is_pinned[bus] = !islands->bus_live[bus] || (pin_references && is_reference);
        if (network->is_pinned[bus])
            network->pinned[network->pinned_count++] = bus;
    }
}

static void fill_column(struct dc_network *network, const struct grid_state *state, size_t column,
                        double diagonal)
{
    const struct grid *grid = network->grid;
    const struct bus *bus = &grid->buses[column];
    for (size_t i = 0; i < bus->end_count; i++) {
        size_t end = bus->ends[i];
        if (!state->line_closed[end_line(end)])
            continue;
        double susceptance = line_susceptance(grid, &grid->lines[end_line(end)]);
        diagonal += susceptance;
        if (!network->is_pinned[end_far_bus(grid, end)])
            network->values[network->pattern.entry_of_end[end]] -= susceptance;
    }
    network->values[network->pattern.column_starts[column]] = diagonal;
}

bool dc_network_factor(struct dc_network *network, const struct grid_state *state,
                       const double *diagonal, struct error *error)
{
    const struct grid *grid = network->grid;
    choose_pinned(network, state->islands, diagonal == NULL);
    memset(network->values, 0, network->pattern.entry_count * sizeof(double));
    for (size_t column = 0; column < grid->bus_count; column++) {
        if (network->is_pinned[column])
            network->values[network->pattern.column_starts[column]] = 1;
        else
            fill_column(network, state, column, diagonal ? diagonal[column] : 0);
    }

    klu_free_numeric(&network->numeric, &network->common);
    network->numeric = klu_factor(network->pattern.column_starts, network->pattern.rows,
                                  network->values, network->symbolic, &network->common);
    if (network->numeric)
        return true;
    if (network->common.status != KLU_SINGULAR)
        return fail(error, "KLU could not factorise the network (status %d)",
                    network->common.status);
    return fail(error, "the reactances at bus %d cancel, so its angle is undefined",
                grid->buses[network->common.singular_col].id);
}

void dc_network_solve(struct dc_network *network, double *values)
{
    for (size_t i = 0; i < network->pinned_count; i++)
        values[network->pinned[i]] = 0;
    klu_solve(network->symbolic, network->numeric, (int)network->grid->bus_count, 1, values,
              &network->common);
}
