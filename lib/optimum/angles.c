#include "lib/optimum/angles.h"

/*
 * A variable is the angle times all the susceptance that meets at its bus. That keeps each factor
 * within 1, though a grid's reactances span many orders of magnitude.
 */
struct bus_angle {
    bool is_in_program;
    size_t variable;
    size_t row;
    double mw_per_rad;
};

struct angles {
    struct program *program;
    const struct grid *grid;
    struct bus_angle *buses;
};

static struct bus_angle add_bus(struct program *program)
{
    struct program_variable angle = {.min = -INFINITY, .max = INFINITY};
    return (struct bus_angle){
        .is_in_program = true,
        .variable = program_add_variable(program, angle),
        .row = program_add_row(program, (struct program_row){0}),
    };
}

static double end_susceptance(const struct grid *grid, size_t end)
{
    return line_susceptance(grid, &grid->lines[end_line(end)]);
}

struct angles *angles_add(struct arena *arena, struct program *program, const struct grid *grid,
                          const struct grid_state *state)
{
    const struct islands *islands = state->islands;
    struct bus_angle *buses = ARENA_NEW(arena, struct bus_angle, grid->bus_count);
    struct angles *angles = ARENA_NEW(arena, struct angles, 1);
    *angles = (struct angles){program, grid, buses};

    for (size_t bus = 0; bus < grid->bus_count; bus++)
        if (islands->bus_live[bus] && islands->first_bus[islands->of_bus[bus]] != bus)
            buses[bus] = add_bus(program);
    for (size_t end = 0; end < 2 * grid->line_count; end++)
        if (state->line_closed[end_line(end)])
            buses[end_bus(grid, end)].mw_per_rad += fabs(end_susceptance(grid, end));
    for (size_t end = 0; end < 2 * grid->line_count; end++)
        if (state->line_closed[end_line(end)] && buses[end_bus(grid, end)].is_in_program)
            angles_add_flow(angles, buses[end_bus(grid, end)].row, end);
    return angles;
}

void angles_inject_mw(struct angles *angles, size_t bus, double change_mw)
{
    if (!angles->buses[bus].is_in_program)
        return;
    struct program_row *row = &angles->program->rows[angles->buses[bus].row];
    row->min += change_mw;
    row->max += change_mw;
}

void angles_inject_variable(struct angles *angles, size_t bus, size_t variable)
{
    if (angles->buses[bus].is_in_program)
        program_add_term(angles->program, angles->buses[bus].row, variable, -1);
}

static void add_angle(struct angles *angles, size_t row, size_t bus, double mw_per_rad)
{
    const struct bus_angle *angle = &angles->buses[bus];
    if (angle->is_in_program)
        program_add_term(angles->program, row, angle->variable, mw_per_rad / angle->mw_per_rad);
}

void angles_add_flow(struct angles *angles, size_t row, size_t end)
{
    const struct grid *grid = angles->grid;
    add_angle(angles, row, end_bus(grid, end), end_susceptance(grid, end));
    add_angle(angles, row, end_far_bus(grid, end), -end_susceptance(grid, end));
}
