/* A grid: its buses, lines and units, in the order of its file. It never changes once read. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "common/json/schema.h"
#include "common/model/unit.h"

enum {
    GRID_FORMAT = 1,
    GRID_MAX_BUSES = 100000,
    GRID_MAX_LINES = 200000,
    GRID_MAX_UNITS = 50000,
    BUS_MAX_LINES = 255,
    BUS_MAX_UNITS = 255,
};

#define BUS_ID RANGE(1, INT32_MAX)
#define RAD_PER_DEG (TWO_PI / 360)
#define SMALLEST_REACTANCE_PU 1e-9

struct bus {
    int id;
    double load_mw;
    double load_mvar;
    double shunt_mw;   /* drawn at 1 p.u. */
    double shunt_mvar; /* supplied at 1 p.u. */
    size_t *ends;      /* the line ends that meet here; see line_end() */
    size_t end_count;
    size_t *units;
    size_t unit_count;
};

struct line {
    const char *name; /* "3-18", or "3-18#2" for the second of parallel lines */
    int from_id;
    int to_id;
    size_t from; /* indices into the grid's buses */
    size_t to;
    double r_pu;
    double x_pu;
    double b_pu;
    double tap; /* an ideal transformer at the `from` end */
    double shift_deg;
};

struct grid {
    int format;
    const char *schema_uri;
    const char *name;
    const char *description;
    const char *notes; /* a line for each; NULL if there are none */
    double base_mva;
    double nominal_hz;
    int slack_bus_id; /* 0 if the loads share the mismatch */
    struct bus *buses;
    size_t bus_count;
    struct line *lines;
    size_t line_count;
    struct unit *units;
    size_t unit_count;
    const struct bus **buses_by_id;
};

extern const struct schema grid_schema;

/* Gives a copy of a grid other lines, which name their buses by id. Its buses lose their loads. */
bool grid_replace_lines(struct grid *copy, struct line *lines, size_t count, struct arena *arena,
                        struct error *error);

/* Line n has the ends 2n, at its `from` bus, and 2n + 1. A link is named by the end it leads to. */
static inline size_t line_end(size_t line, bool at_to_bus)
{
    return 2 * line + at_to_bus;
}

static inline size_t end_line(size_t end)
{
    return end / 2;
}

static inline size_t end_opposite(size_t end)
{
    return end ^ 1;
}

/* Turns the line's from-to flow into the flow out of this end's bus, and back. */
static inline double end_sign(size_t end)
{
    static const double signs[] = {1, -1}; /* a branch here would be mispredicted half the time */
    return signs[end % 2];
}

static inline size_t end_bus(const struct grid *grid, size_t end)
{
    const struct line *line = &grid->lines[end_line(end)];
    return end % 2 == 0 ? line->from : line->to;
}

/* The bus at the line's other end. */
static inline size_t end_far_bus(const struct grid *grid, size_t end)
{
    return end_bus(grid, end_opposite(end));
}

/* Where an end stands among those of its bus. */
static inline size_t end_position(const struct grid *grid, size_t end)
{
    const size_t *ends = grid->buses[end_bus(grid, end)].ends;
    size_t position = 0;
    while (ends[position] != end)
        position++;
    return position;
}

/* The paper's B, in MW/rad. */
static inline double line_susceptance(const struct grid *grid, const struct line *line)
{
    return grid->base_mva / (line->x_pu * line->tap);
}
