#include "common/model/names.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/text.h"

struct line_name {
    size_t first;
    size_t second;
    int circuit; /* counts from 1; 0 if the name gives none */
};

static int compare_id_with_bus(const void *key, const void *element)
{
    int id = *(const int *)key;
    const struct bus *bus = *(const struct bus *const *)element;
    return (id > bus->id) - (id < bus->id);
}

bool find_bus(const struct grid *grid, int id, size_t *bus, struct error *error)
{
    const struct bus **found = bsearch(&id, grid->buses_by_id, grid->bus_count,
                                       sizeof(const struct bus *), compare_id_with_bus);
    if (!found)
        return fail(error, "no bus %d", id);
    *bus = (size_t)(*found - grid->buses);
    return true;
}

bool find_unit(const struct grid *grid, const char *name, size_t *unit, struct error *error)
{
    for (*unit = 0; *unit < grid->unit_count; ++*unit)
        if (strcmp(grid->units[*unit].name, name) == 0)
            return true;

    struct spelling spelling = {.typed = name};
    for (size_t i = 0; i < grid->unit_count; i++)
        spelling_offer(&spelling, grid->units[i].name);
    return fail_unknown(&spelling, "unit", error);
}

/* Reads a positive integer and moves `*text` past it. */
static bool take_number(const char **text, int *number)
{
    if (!isdigit((unsigned char)**text))
        return false;
    char *end = NULL;
    long long value = strtoll(*text, &end, 10);
    *text = end;
    *number = (int)(value & INT32_MAX);
    return value >= 1 && value <= INT32_MAX;
}

static bool take_character(const char **text, char expected)
{
    bool found = **text == expected;
    *text += found;
    return found;
}

static bool parse_line_name(const struct grid *grid, const char *name, struct line_name *parsed,
                            struct error *error)
{
    const char *text = name;
    int first = 0;
    int second = 0;
    parsed->circuit = 0;
    bool valid = take_number(&text, &first) && take_character(&text, '-') &&
                 take_number(&text, &second) &&
                 (!take_character(&text, '#') || take_number(&text, &parsed->circuit));
    if (!valid || *text != '\0')
        return fail(error, "\"%.40s\" does not name a line; write its two buses, as in \"3-18\"",
                    name);
    return find_bus(grid, first, &parsed->first, error) &&
           find_bus(grid, second, &parsed->second, error);
}

/* Stores the ends at `first` of the lines to `second`, in file order, and counts them. */
static size_t lines_between(const struct grid *grid, size_t first, size_t second,
                            size_t ends[BUS_MAX_LINES])
{
    const struct bus *bus = &grid->buses[first];
    size_t count = 0;
    for (size_t i = 0; i < bus->end_count; i++)
        if (end_far_bus(grid, bus->ends[i]) == second)
            ends[count++] = bus->ends[i];
    return count;
}

bool find_line(const struct grid *grid, const char *name, size_t *end, struct error *error)
{
    struct line_name parsed;
    if (!parse_line_name(grid, name, &parsed, error))
        return false;

    size_t ends[BUS_MAX_LINES];
    size_t count = lines_between(grid, parsed.first, parsed.second, ends);
    size_t position = parsed.circuit > 0 ? (size_t)parsed.circuit - 1 : 0;
    if (position >= count)
        return fail(error, "no line %s", name);
    if (parsed.circuit == 0 && count > 1)
        return fail(error,
                    "%zu parallel lines join these buses; name one, from \"%s#1\" to \"%s#%zu\"",
                    count, name, name, count);
    *end = ends[position];
    return true;
}

bool find_neighbours(const struct communication *communication, const char *name, size_t *first,
                     size_t *second, struct error *error)
{
    const struct grid *grid = &communication->graph;
    struct line_name parsed;
    size_t ends[BUS_MAX_LINES];
    if (!parse_line_name(grid, name, &parsed, error))
        return false;
    if (parsed.circuit > 0)
        return fail(error, "parallel lines' links are impaired together; leave out the \"#%d\"",
                    parsed.circuit);
    if (lines_between(grid, parsed.first, parsed.second, ends) == 0)
        return fail(error, "no link %s: %s these buses", name,
                    communication->links_are_lines ? "no line joins"
                                                   : "communication.graph does not join");
    *first = parsed.first;
    *second = parsed.second;
    return true;
}

void name_lines(struct grid *grid, struct arena *arena)
{
    for (size_t i = 0; i < grid->line_count; i++) {
        struct line *line = &grid->lines[i];
        size_t ends[BUS_MAX_LINES];
        size_t count = lines_between(grid, line->from, line->to, ends);
        size_t circuit = 1;
        while (circuit < count && end_line(ends[circuit - 1]) != i)
            circuit++;
        line->name = count > 1
                         ? arena_printf(arena, "%d-%d#%zu", line->from_id, line->to_id, circuit)
                         : arena_printf(arena, "%d-%d", line->from_id, line->to_id);
    }
}
