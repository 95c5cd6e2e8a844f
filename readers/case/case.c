#include "readers/case/case.h"

#include <search.h>
#include <stdlib.h>

#include "common/model/grid.h"

struct bus_key {
    double id;
    size_t index;
};

static int compare_keys(const void *first, const void *second)
{
    double left = ((const struct bus_key *)first)->id;
    double right = ((const struct bus_key *)second)->id;
    return (left > right) - (left < right);
}

static bool is_whole(double value, double min, double max)
{
    return value == floor(value) && value >= min && value <= max;
}

/* An array doubles whenever its count reaches a power of two. */
static void *with_room(void *array, size_t count, size_t size)
{
    return (count & (count - 1)) == 0 ? reallocate(array, count > 0 ? 2 * count : 1, size) : array;
}

bool case_add_bus(struct power_case *source, double id, double type, struct case_bus bus,
                  struct error *error)
{
    if (!is_whole(id, 1, INT32_MAX))
        return fail(error, "a bus number must be a positive whole number, not %.10g", id);
    if (!is_whole(type, BUS_PQ, BUS_ISOLATED))
        return fail(error, "the bus type must be 1, 2, 3 or 4, not %.10g", type);
    if (source->bus_count == GRID_MAX_BUSES)
        return fail(error, "more than the limit of %d buses", GRID_MAX_BUSES);

    struct bus_key *key = ARENA_NEW(&source->arena, struct bus_key, 1);
    *key = (struct bus_key){id, source->bus_count};
    struct bus_key **found = tsearch(key, &source->bus_tree, compare_keys);
    if (!found || *found != key)
        return fail(error, "bus %.0f appears twice", id);

    bus.id = (int)id;
    bus.type = (enum bus_type)type;
    source->idle_buses += bus.type == BUS_ISOLATED;
    source->buses = with_room(source->buses, source->bus_count, sizeof bus);
    source->buses[source->bus_count++] = bus;
    return true;
}

bool case_find_bus(const struct power_case *source, double id, size_t *index, struct error *error)
{
    struct bus_key **found = tfind(&(struct bus_key){.id = id}, &source->bus_tree, compare_keys);
    if (!found || isnan(id))
        return fail(error, "there is no bus %.10g", id);
    *index = (*found)->index;
    return true;
}

bool case_add_generator(struct power_case *source, struct case_generator generator,
                        bool is_in_service, struct error *error)
{
    if (!is_in_service || !case_bus_is_live(source, generator.bus)) {
        source->idle_generators++;
        return true;
    }
    if (generator.min_mw > generator.max_mw)
        return fail(error, "Pmin (%.10g) is above Pmax (%.10g)", generator.min_mw,
                    generator.max_mw);
    if (source->generator_count == GRID_MAX_UNITS)
        return fail(error, "more than the limit of %d generators", GRID_MAX_UNITS);
    generator.droop_mw_per_hz = NAN;
    source->generators = with_room(source->generators, source->generator_count, sizeof generator);
    source->generators[source->generator_count++] = generator;
    return true;
}

bool case_add_branch(struct power_case *source, struct case_branch branch, bool is_in_service,
                     struct error *error)
{
    if (!is_in_service || !case_bus_is_live(source, branch.from) ||
        !case_bus_is_live(source, branch.to)) {
        source->idle_branches++;
        return true;
    }
    if (branch.from == branch.to)
        return fail(error, "both ends are bus %d", source->buses[branch.from].id);
    if (source->branch_count == GRID_MAX_LINES)
        return fail(error, "more than the limit of %d branches", GRID_MAX_LINES);
    source->branches = with_room(source->branches, source->branch_count, sizeof branch);
    source->branches[source->branch_count++] = branch;
    return true;
}

void case_add_dc_terminal(struct power_case *source, size_t bus, double mw, double mvar)
{
    source->buses[bus].load_mw -= mw;
    source->buses[bus].load_mvar -= mvar;
    remark(&source->remarks, "DC lines became fixed injections, which hold no voltage",
           "%+.6g MW and %+.6g Mvar at bus %d", mw + 0, mvar + 0, source->buses[bus].id);
}

static void leave_to_arena(void *key)
{
    (void)key;
}

void case_release(struct power_case *source)
{
    tdestroy(source->bus_tree, leave_to_arena);
    free(source->buses);
    free(source->generators);
    free(source->branches);
    remarks_release(&source->remarks);
    arena_release(&source->arena);
}
