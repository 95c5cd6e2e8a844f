/*
 * A bus's weakness is how far its voltage moves, in per unit, when every grid-following unit feeds
 * in its rated current and the other units hold their EMFs. For a lone unit that is the inverse of
 * the short-circuit ratio; for several it includes what they do to each other. The unit whose
 * rating times weakness is largest forms the grid, and then the weakness is found again.
 */
#include "readers/case/placement.h"

#include <stdlib.h>
#include <string.h>

#include "common/network/dc_network.h"

/* Behind which a unit holds its EMF, on its largest power: the default inverter's reactor. */
#define SOURCE_X_PU 0.12

/* Before any unit forms the grid, this share of them all holds it evenly, so the largest is first.
 */
#define LEAK_SHARE 1e-7

/*
 * With the default droop, a volt-var loop crosses over at weakness / (0.05 response_s). This keeps
 * that under 5 rad/s, well apart from the PLL and the frequency droop.
 */
#define RESPONSE_S_PER_WEAKNESS 4

enum {
    MOST_ROUNDS = 50 /* each takes a factorisation, so a large fleet places several units in one */
};

struct candidate {
    struct inverter *inverter;
    float need; /* no finer, so that rounding does not choose between equals */
};

struct placement {
    struct arena arena;
    struct fleet *fleet;
    struct grid grid; /* only its lines, and where they meet */
    struct grid_state *state;
    struct dc_network *network;
    double *held_mw; /* by bus, for each radian */
    double *weakness;
    struct candidate *candidates;
};

/* A series capacitor counts as an impedance like any other, which keeps every weakness positive. */
static void copy_lines(struct placement *placement, const struct power_case *source)
{
    struct arena *arena = &placement->arena;
    struct grid *grid = &placement->grid;
    *grid = (struct grid){
        .base_mva = source->base_mva,
        .buses = ARENA_NEW(arena, struct bus, source->bus_count),
        .bus_count = source->bus_count,
        .lines = ARENA_NEW(arena, struct line, source->branch_count),
    };
    for (size_t i = 0; i < source->branch_count; i++) {
        const struct case_branch *branch = &source->branches[i];
        struct bus *from = &grid->buses[branch->from];
        struct bus *to = &grid->buses[branch->to];
        /* A grid with so many lines at a bus will be refused, and would only be slow here. */
        if (++from->end_count <= BUS_MAX_LINES && ++to->end_count <= BUS_MAX_LINES)
            grid->lines[grid->line_count++] = (struct line){
                .from = branch->from,
                .to = branch->to,
                .x_pu = hypot(branch->r_pu, branch->x_pu),
                .tap = 1,
            };
    }
    for (size_t i = 0; i < grid->bus_count; i++)
        grid->buses[i] = (struct bus){.ends = ARENA_NEW(arena, size_t, grid->buses[i].end_count)};
    for (size_t end = 0; end < 2 * grid->line_count; end++) {
        struct bus *bus = &grid->buses[end_bus(grid, end)];
        bus->ends[bus->end_count++] = end;
    }
}

static void placement_init(struct placement *placement, const struct power_case *source)
{
    struct arena *arena = &placement->arena;
    copy_lines(placement, source);
    placement->state = grid_state_create(arena, &placement->grid);
    memset(placement->state->islands->bus_live, true, source->bus_count * sizeof(bool));
    placement->network = dc_network_create(&placement->grid);
    placement->held_mw = ARENA_NEW(arena, double, source->bus_count);
    placement->weakness = ARENA_NEW(arena, double, source->bus_count);
    placement->candidates = ARENA_NEW(arena, struct candidate, placement->fleet->count);
}

/* If the network cannot be solved, a bus's weakness stays its units' rating: size decides. */
static void find_weakness(struct placement *placement)
{
    const struct fleet *fleet = placement->fleet;
    size_t bus_count = placement->grid.bus_count;
    double total_mw = 0;
    for (size_t i = 0; i < fleet->count; i++)
        total_mw += fleet->inverters[i].rating_mw;
    for (size_t i = 0; i < bus_count; i++) {
        placement->held_mw[i] = LEAK_SHARE * total_mw / (double)bus_count;
        placement->weakness[i] = 0;
    }
    for (size_t i = 0; i < fleet->count; i++) {
        const struct inverter *inverter = &fleet->inverters[i];
        if (inverter->forms_grid || inverter->generator->is_machine)
            placement->held_mw[inverter->generator->bus] += inverter->rating_mw / SOURCE_X_PU;
        else
            placement->weakness[inverter->generator->bus] += inverter->rating_mw;
    }
    struct error ignored;
    if (dc_network_factor(placement->network, placement->state, placement->held_mw, &ignored))
        dc_network_solve(placement->network, placement->weakness);
}

static int compare_needs(const void *first, const void *second)
{
    const struct candidate *left = first;
    const struct candidate *right = second;
    if (left->need != right->need)
        return left->need > right->need ? -1 : 1;
    return (left->inverter > right->inverter) - (left->inverter < right->inverter);
}

/* Lets the `count` neediest form the grid, or as many as are left. */
static void place_neediest(struct placement *placement, size_t count)
{
    size_t left = 0;
    for (size_t i = 0; i < placement->fleet->count; i++) {
        struct inverter *inverter = &placement->fleet->inverters[i];
        double need = inverter->rating_mw * placement->weakness[inverter->generator->bus];
        if (inverter_has_volt_var(inverter))
            placement->candidates[left++] = (struct candidate){inverter, (float)fmax(need, 0)};
    }
    qsort(placement->candidates, left, sizeof *placement->candidates, compare_needs);
    for (size_t i = 0; i < count && i < left; i++)
        placement->candidates[i].inverter->forms_grid = true;
}

void fleet_place(struct fleet *fleet, const struct power_case *source, size_t wanted)
{
    struct placement placement = {.fleet = fleet};
    placement_init(&placement, source);
    find_weakness(&placement);
    for (size_t rounds = MOST_ROUNDS; wanted > 0; rounds--) {
        size_t count = (wanted + rounds - 1) / rounds;
        place_neediest(&placement, count);
        find_weakness(&placement);
        wanted -= count;
    }
    for (size_t i = 0; i < fleet->count; i++) {
        double weakness = placement.weakness[fleet->inverters[i].generator->bus];
        fleet->inverters[i].volt_var_response_s =
            fmin(fmax(ceil(RESPONSE_S_PER_WEAKNESS * weakness), 1), FIELD_HUGE);
    }
    dc_network_destroy(placement.network);
    arena_release(&placement.arena);
}
