#include "gridsim/plant/circuit/network.h"

#include <string.h>

/*
 * R over X of an inductive load, where the bus has that much conductance to give it. A pure
 * inductor would hold a switching's direct current for seconds.
 */
#define REACTOR_DAMPING 0.1

/* Smaller susceptances count as none. */
#define SMALLEST_SHUNT_PU 1e-15

enum {
    CHARGING,
    OWN_SHUNT,
    SHUNTS_PER_BUS
};

void network_init(struct network *network, struct arena *arena, const struct grid *grid,
                  const struct stepping *stepping)
{
    size_t bus_count = grid->bus_count;
    *network = (struct network){
        .grid = grid,
        .stepping = *stepping,
        .voltage = ARENA_NEW(arena, phasor, bus_count),
        .lines = ARENA_NEW(arena, struct network_line, grid->line_count),
        .shunt_admittance = ARENA_NEW(arena, phasor, bus_count),
        .source_admittance = ARENA_NEW(arena, phasor, bus_count),
        .source_current = ARENA_NEW(arena, phasor, bus_count),
        .shunts = ARENA_NEW(arena, struct network_shunt, SHUNTS_PER_BUS * bus_count),
        .present_shunts = ARENA_NEW(arena, struct network_shunt *, SHUNTS_PER_BUS * bus_count),
        .pattern = pattern_of_grid(arena, grid),
    };
    network->values = ARENA_NEW(arena, phasor, network->pattern.entry_count);
    for (size_t i = 0; i < grid->line_count; i++) {
        const struct line *line = &grid->lines[i];
        network->lines[i] = (struct network_line){.ratio = line_ratio(line),
                                                  .has_transformer = line_ratio(line) != 1,
                                                  .from = line->from,
                                                  .to = line->to};
    }
    for (size_t i = 0; i < SHUNTS_PER_BUS * bus_count; i++)
        network->shunts[i].bus = i / SHUNTS_PER_BUS;

    klu_defaults(&network->common);
    network->common.scale = 0; /* per-unit rows need none, and it costs a division at each solve */
    network->symbolic = klu_analyze((int)bus_count, network->pattern.column_starts,
                                    network->pattern.rows, &network->common);
}

void network_release(struct network *network)
{
    klu_z_free_numeric(&network->numeric, &network->common);
    klu_free_symbolic(&network->symbolic, &network->common);
}

static phasor *diagonal(const struct network *network, size_t bus)
{
    return &network->values[network->pattern.column_starts[bus]];
}

static void stamp_line(struct network *network, const struct grid_state *state, size_t index)
{
    const struct line *data = &network->grid->lines[index];
    struct network_line *line = &network->lines[index];
    if (!line_is_energised(network->grid, state, index)) {
        line->series = (struct branch){0};
        return;
    }
    branch_shape(&line->series, rectangular(data->r_pu, data->x_pu), &network->stepping);

    phasor admittance = line->series.admittance;
    const int *entry_of_end = network->pattern.entry_of_end;
    *diagonal(network, line->from) += admittance * squared_size(line->ratio);
    *diagonal(network, line->to) += admittance;
    network->values[entry_of_end[line_end(index, false)]] -= admittance * line->ratio;
    network->values[entry_of_end[line_end(index, true)]] -= admittance * conj(line->ratio);
}

static void stamp_shunt(struct network *network, struct network_shunt *shunt, phasor admittance)
{
    shunt->is_present = fabs(cimag(admittance)) > SMALLEST_SHUNT_PU;
    if (!shunt->is_present) {
        shunt->branch = (struct branch){0};
        return;
    }
    branch_shape(&shunt->branch, 1 / admittance, &network->stepping);
    *diagonal(network, shunt->bus) += shunt->branch.admittance;
    if (network->stepping.has_transients)
        network->present_shunts[network->present_count++] = shunt;
}

static void stamp_bus(struct network *network, const struct grid_state *state, size_t index)
{
    const struct bus *bus = &network->grid->buses[index];
    bool is_live = state->islands->bus_live[index];
    double charging = 0;
    for (size_t i = 0; i < bus->end_count; i++)
        if (line_is_energised(network->grid, state, end_line(bus->ends[i])))
            charging += end_charging_pu(network->grid, bus->ends[i]);

    phasor own = is_live ? network->shunt_admittance[index] : 0;
    double reactor_conductance = clamp(-REACTOR_DAMPING * cimag(own), 0, creal(own));
    struct network_shunt *shunts = &network->shunts[SHUNTS_PER_BUS * index];
    stamp_shunt(network, &shunts[CHARGING], rectangular(0, charging));
    stamp_shunt(network, &shunts[OWN_SHUNT], rectangular(reactor_conductance, cimag(own)));
    *diagonal(network, index) +=
        is_live ? creal(own) - reactor_conductance + network->source_admittance[index] : 1;
}

bool network_factor(struct network *network, const struct grid_state *state, struct error *error)
{
    const struct grid *grid = network->grid;
    memset(network->values, 0, network->pattern.entry_count * sizeof(phasor));
    network->present_count = 0;
    for (size_t i = 0; i < grid->line_count; i++)
        stamp_line(network, state, i);
    for (size_t i = 0; i < grid->bus_count; i++)
        stamp_bus(network, state, i);

    klu_z_free_numeric(&network->numeric, &network->common);
    network->numeric = klu_z_factor(network->pattern.column_starts, network->pattern.rows,
                                    (double *)network->values, network->symbolic, &network->common);
    if (network->numeric)
        return true;
    if (network->common.status != KLU_SINGULAR)
        return fail(error, "KLU could not factorise the network (status %d)",
                    network->common.status);
    return fail(error, "the admittances at bus %d cancel, so its voltage is undefined",
                grid->buses[network->common.singular_col].id);
}

static phasor voltage_across(const struct network *network, const struct network_line *line)
{
    return network_near_voltage(network, line) - network->voltage[line->to];
}

void network_settle(struct network *network)
{
    for (size_t i = 0; i < network->grid->line_count; i++) {
        struct network_line *line = &network->lines[i];
        branch_settle(&line->series,
                      voltage_across(network, line) / branch_impedance(&line->series));
    }
    for (size_t i = 0; i < network->present_count; i++) {
        struct network_shunt *shunt = network->present_shunts[i];
        branch_settle(&shunt->branch,
                      network->voltage[shunt->bus] / branch_impedance(&shunt->branch));
    }
}

void network_turn(struct network *network, const phasor *turn)
{
    for (size_t i = 0; i < network->grid->line_count; i++)
        branch_turn(&network->lines[i].series, turn[network->lines[i].to]);
    for (size_t i = 0; i < network->present_count; i++)
        branch_turn(&network->present_shunts[i]->branch, turn[network->present_shunts[i]->bus]);
}

static void add_histories(struct network *network)
{
    phasor *current = network->source_current;
    for (size_t i = 0; i < network->grid->line_count; i++) {
        const struct network_line *line = &network->lines[i];
        phasor remembered = times(line->series.admittance, line->series.history);
        current[line->from] -=
            line->has_transformer ? times(conj(line->ratio), remembered) : remembered;
        current[line->to] += remembered;
    }
    for (size_t i = 0; i < network->present_count; i++) {
        const struct network_shunt *shunt = network->present_shunts[i];
        current[shunt->bus] -= times(shunt->branch.admittance, shunt->branch.history);
    }
}

void network_solve(struct network *network, double carry)
{
    const struct grid *grid = network->grid;
    if (network->stepping.has_transients)
        add_histories(network);
    memcpy(network->voltage, network->source_current, grid->bus_count * sizeof(phasor));
    memset(network->source_current, 0, grid->bus_count * sizeof(phasor));
    klu_z_solve(network->symbolic, network->numeric, (int)grid->bus_count, 1,
                (double *)network->voltage, &network->common);

    for (size_t i = 0; i < grid->line_count; i++)
        branch_update(&network->lines[i].series, voltage_across(network, &network->lines[i]),
                      carry);
    for (size_t i = 0; i < network->present_count; i++) {
        struct network_shunt *shunt = network->present_shunts[i];
        branch_update(&shunt->branch, network->voltage[shunt->bus], carry);
    }
}
