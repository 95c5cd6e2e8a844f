#include "cli/study/select.h"

#include <string.h>

#include "common/model/names.h"

static const char *name_member(struct arena *arena, const struct grid *grid, enum scope scope,
                               size_t member)
{
    if (scope == SCOPE_GRID)
        return NULL;
    if (scope == SCOPE_UNIT)
        return grid->units[member].name;
    if (scope == SCOPE_BUS)
        return arena_printf(arena, "bus %d", grid->buses[member].id);
    const char *parallel = strchr(grid->lines[end_line(member)].name, '#');
    return arena_printf(arena, "line %d-%d%s", grid->buses[end_bus(grid, member)].id,
                        grid->buses[end_far_bus(grid, member)].id, parallel ? parallel : "");
}

/* However many figures and checks use a trace, it is recorded once. */
static struct trace *want_trace(struct study *study, struct run *run, const struct signal *signal,
                                size_t member)
{
    for (struct trace *trace = run->traces; trace; trace = trace->next)
        if (trace->signal == signal && trace->member == member)
            return trace;
    struct trace *trace = ARENA_NEW(&study->arena, struct trace, 1);
    const char *name = name_member(&study->arena, &run->scenario->grid, signal->scope, member);
    *trace = (struct trace){signal, member, name, .next = run->traces};
    run->traces = trace;
    study->sample_count += run->sample_count;
    return trace;
}

static bool find_member(const struct grid *grid, const struct signal *signal, const char *name,
                        size_t *member, struct error *error)
{
    double id = 0;
    switch (signal->scope) {
    case SCOPE_UNIT:
        return find_unit(grid, name, member, error);
    case SCOPE_LINE:
        return find_line(grid, name, member, error);
    case SCOPE_BUS:
        if (!parse_number(name, &id) || id != floor(id) || fabs(id) > INT32_MAX)
            return fail(error, "%s is of buses, and \"%s\" is no bus id", signal->name, name);
        return find_bus(grid, (int)id, member, error);
    case SCOPE_GRID:
        break;
    }
    return fail(error, "%s is of the whole grid", signal->name);
}

/* Without "of": the grid, every unit, every bus with a unit, or every limited line. */
static size_t list_usual_members(const struct scenario *scenario, enum scope scope, size_t *members)
{
    const struct grid *grid = &scenario->grid;
    size_t count = scope == SCOPE_GRID;
    for (size_t i = 0; scope == SCOPE_UNIT && i < grid->unit_count; i++)
        members[count++] = i;
    for (size_t i = 0; scope == SCOPE_BUS && i < grid->bus_count; i++)
        if (grid->buses[i].unit_count > 0)
            members[count++] = i;
    for (size_t i = 0; scope == SCOPE_LINE && i < scenario->line_limit_count; i++)
        members[count++] = scenario->line_limits[i].end;
    return count;
}

bool select_traces(struct study *study, struct run *run, const struct signal *signal,
                   const struct names *of, struct selection *selection, struct error *error)
{
    const struct scenario *scenario = run->scenario;
    size_t room =
        of->count > 0 ? of->count : scenario->grid.unit_count + scenario->line_limit_count + 1;
    size_t *members = ARENA_NEW(&study->arena, size_t, room);
    size_t count = of->count > 0 ? of->count : list_usual_members(scenario, signal->scope, members);
    if (count == 0)
        return fail(error, "the run \"%s\" limits no line, so name one under \"of\"", run->name);
    for (size_t i = 0; i < of->count; i++)
        if (!find_member(&scenario->grid, signal, of->at[i], &members[i], error))
            return fail_at(error, "of");

    *selection = (struct selection){run, ARENA_NEW(&study->arena, struct trace *, count), count};
    for (size_t i = 0; i < count; i++) {
        selection->traces[i] = want_trace(study, run, signal, members[i]);
        if (study->sample_count > STUDY_MAX_SAMPLES)
            return fail(error,
                        "the study would record more than the limit of %d values; "
                        "shorten its runs, or narrow \"of\"",
                        STUDY_MAX_SAMPLES);
    }
    return true;
}
