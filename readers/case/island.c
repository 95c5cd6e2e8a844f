#include "readers/case/island.h"

#include <stdlib.h>

enum {
    MOST_LISTED = 8
};

struct island {
    size_t first_bus;
    size_t bus_count;
    size_t generator_count;
    double demand_mw;
};

static size_t find_first(size_t *group, size_t bus)
{
    while (group[bus] != bus) {
        group[bus] = group[group[bus]];
        bus = group[bus];
    }
    return bus;
}

size_t *case_group_buses(const struct power_case *source, double largest_impedance_pu)
{
    size_t *group = allocate(source->bus_count, sizeof *group);
    for (size_t i = 0; i < source->bus_count; i++)
        group[i] = i;
    for (size_t i = 0; i < source->branch_count; i++) {
        const struct case_branch *branch = &source->branches[i];
        size_t from = find_first(group, branch->from);
        size_t to = find_first(group, branch->to);
        if (!(hypot(branch->r_pu, branch->x_pu) > largest_impedance_pu))
            group[from < to ? to : from] = from < to ? from : to;
    }
    for (size_t i = 0; i < source->bus_count; i++)
        group[i] = group[group[i]];
    return group;
}

static int compare_sizes(const void *first, const void *second)
{
    const struct island *left = first;
    const struct island *right = second;
    if (left->bus_count != right->bus_count)
        return left->bus_count > right->bus_count ? -1 : 1;
    return (left->first_bus > right->first_bus) - (left->first_bus < right->first_bus);
}

/* The largest first. The caller frees them. */
static struct island *survey(const struct power_case *source, const size_t *group, size_t *count)
{
    struct island *islands = allocate(source->bus_count, sizeof *islands);
    *count = 0;
    for (size_t i = 0; i < source->bus_count; i++) {
        if (!case_bus_is_live(source, i))
            continue;
        *count += group[i] == i;
        islands[group[i]].first_bus = group[i];
        islands[group[i]].bus_count++;
        islands[group[i]].demand_mw += source->buses[i].demand_mw;
    }
    for (size_t i = 0; i < source->generator_count; i++)
        islands[group[source->generators[i].bus]].generator_count++;
    qsort(islands, source->bus_count, sizeof *islands, compare_sizes);
    return islands;
}

static const char *describe(struct power_case *source, const struct island *island)
{
    return arena_printf(&source->arena, "bus %d (%zu bus%s, %zu generator%s, %.6g MW of load)",
                        source->buses[island->first_bus].id, island->bus_count,
                        island->bus_count == 1 ? "" : "es", island->generator_count,
                        island->generator_count == 1 ? "" : "s", island->demand_mw);
}

static bool refuse_islands(struct power_case *source, const struct island *islands, size_t count,
                           struct error *error)
{
    struct buffer list = {0};
    for (size_t i = 0; i < count && i < MOST_LISTED; i++)
        buffer_printf(&list, "%s%s", i > 0 ? ", " : "", describe(source, &islands[i]));
    error_set(error,
              "the case is disconnected, and its %zu islands are those of %s%s; "
              "take one with \"ofcnet import --island BUS\"",
              count, list.bytes, count > MOST_LISTED ? " and smaller ones" : "");
    buffer_release(&list);
    return false;
}

/* Sets `*kept` to the first bus of the island. */
static bool choose_island(struct power_case *source, const size_t *group, int bus_id, size_t *kept,
                          struct error *error)
{
    size_t bus = source->generators[0].bus;
    if (bus_id != 0 && !case_find_bus(source, bus_id, &bus, error))
        return fail_in(error, "--island");
    *kept = group[bus];
    bool has_generator = false;
    for (size_t i = 0; i < source->generator_count; i++)
        has_generator |= group[source->generators[i].bus] == *kept;
    if (!has_generator)
        return fail(error, "--island: no generator is in service in the island of bus %d", bus_id);

    size_t count = 0;
    struct island *islands = survey(source, group, &count);
    bool is_chosen = bus_id != 0 || count == 1 || refuse_islands(source, islands, count, error);
    for (size_t i = 0; is_chosen && i < count; i++)
        if (islands[i].first_bus != *kept)
            remark(&source->remarks, "other islands are left out", "that of %s",
                   describe(source, &islands[i]));
    free(islands);
    return is_chosen;
}

/* Turns `group` into each bus's new index, or NO_INDEX, on the way. */
static void drop_others(struct power_case *source, size_t *group, size_t kept)
{
    size_t count = 0;
    for (size_t i = 0; i < source->bus_count; i++) {
        group[i] = group[i] == kept ? count++ : NO_INDEX;
        if (group[i] != NO_INDEX)
            source->buses[group[i]] = source->buses[i];
    }
    source->bus_count = count;

    count = 0;
    for (size_t i = 0; i < source->generator_count; i++) {
        struct case_generator generator = source->generators[i];
        generator.bus = group[generator.bus];
        if (generator.bus != NO_INDEX)
            source->generators[count++] = generator;
    }
    source->generator_count = count;

    count = 0;
    for (size_t i = 0; i < source->branch_count; i++) {
        struct case_branch branch = source->branches[i];
        branch.from = group[branch.from];
        branch.to = group[branch.to];
        if (branch.from != NO_INDEX)
            source->branches[count++] = branch;
    }
    source->branch_count = count;
}

bool case_keep_island(struct power_case *source, int bus_id, struct error *error)
{
    if (source->generator_count == 0)
        return fail(error, "no generator is in service");
    size_t *group = case_group_buses(source, INFINITY);
    size_t kept = 0;
    bool is_chosen = choose_island(source, group, bus_id, &kept, error);
    if (is_chosen)
        drop_others(source, group, kept);
    free(group);
    return is_chosen;
}
