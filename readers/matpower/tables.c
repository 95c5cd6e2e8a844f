/* The columns are those of appendix B of the MATPOWER User's Manual, counted from 0. */
#include "readers/matpower/tables.h"

#include <string.h>

#include "common/model/grid.h"
#include "readers/matpower/gencost.h"
#include "readers/matpower/script.h"

enum {
    BUS_I,
    BUS_TYPE,
    PD,
    QD,
    GS,
    BS,
    BUS_AREA,
    VM,
    VA,
    BUS_COLUMNS
};
enum {
    GEN_BUS,
    PG,
    QG,
    QMAX,
    QMIN,
    VG,
    MBASE,
    GEN_STATUS,
    PMAX,
    PMIN,
    GEN_COLUMNS
};
enum {
    F_BUS,
    T_BUS,
    BR_R,
    BR_X,
    BR_B,
    RATE_A,
    RATE_B,
    RATE_C,
    TAP,
    SHIFT,
    BR_STATUS,
    BRANCH_COLUMNS
};
enum {
    DC_F_BUS,
    DC_T_BUS,
    DC_STATUS,
    DC_PF,
    DC_QF = 5,
    DC_QT,
    DC_LOSS0 = 15,
    DC_LOSS1,
    DC_COLUMNS
};

/* A case does not state its frequency. */
#define ASSUMED_HZ 60

#define COLUMN(index) (1U << (index))
#define COLUMNS_BETWEEN(before, after) (COLUMN(after) - COLUMN((before) + 1))

struct reader {
    struct power_case *source;
    struct workspace workspace;
    size_t *generator_rows; /* by generator of the case */
    bool is_used[WORKSPACE_MAX_VARIABLES];
};

struct table {
    const char *field;
    size_t columns;
    size_t max_rows;
    unsigned unbounded_columns; /* those that may be infinite */
    unsigned unused_columns;
    bool (*read_row)(struct reader *reader, const double *cells, size_t row, struct error *error);
};

static const struct variable *find_field(struct reader *reader, const char *field)
{
    struct workspace *workspace = &reader->workspace;
    const char *name = workspace->result
                           ? arena_printf(workspace->arena, "%s.%s", workspace->result, field)
                           : field;
    const struct variable *variable = workspace_find(workspace, name, strlen(name));
    if (variable)
        reader->is_used[variable - workspace->variables] = true;
    return variable;
}

static bool blame_row(const struct variable *variable, size_t row, struct error *error)
{
    const int *lines = variable->value.row_lines;
    return fail_in(error, "line %d: %s, row %zu", lines ? lines[row] : variable->line,
                   variable->name, row + 1);
}

static bool read_bus(struct reader *reader, const double *cells, size_t row, struct error *error)
{
    struct case_bus bus = {
        .load_mw = cells[PD],
        .load_mvar = cells[QD],
        .shunt_mw = cells[GS],
        .shunt_mvar = cells[BS],
        .demand_mw = cells[PD],
        .voltage_pu = cells[VM],
        .angle_deg = cells[VA],
    };
    (void)row;
    return case_add_bus(reader->source, cells[BUS_I], cells[BUS_TYPE], bus, error);
}

/* MATPOWER takes a generator that can only draw power for a dispatchable load. */
static bool read_generator(struct reader *reader, const double *cells, size_t row,
                           struct error *error)
{
    struct power_case *source = reader->source;
    struct case_generator generator = {
        .name = arena_printf(&source->arena, "G%zu", row + 1),
        .mw = cells[PG],
        .mvar = cells[QG],
        .voltage_pu = cells[VG],
        .min_mw = cells[PMIN],
        .max_mw = cells[PMAX],
        .min_mvar = given_or(cells[QMIN], -INFINITY),
        .max_mvar = given_or(cells[QMAX], INFINITY),
        .base_mva = fabs(cells[MBASE]) <= FIELD_HUGE ? cells[MBASE] : 0,
    };
    if (!case_find_bus(source, cells[GEN_BUS], &generator.bus, error))
        return false;
    if (cells[GEN_STATUS] > 0 && cells[PMIN] < 0 && cells[PMAX] == 0) {
        struct case_bus *bus = &source->buses[generator.bus];
        bus->load_mw -= generator.mw;
        bus->load_mvar -= generator.mvar;
        bus->demand_mw -= generator.mw;
        remark(&source->remarks, "dispatchable loads became fixed loads", "%s (%.6g MW at bus %d)",
               generator.name, 0 - generator.mw, bus->id);
        return true;
    }
    reader->generator_rows[source->generator_count] = row;
    return case_add_generator(source, generator, cells[GEN_STATUS] > 0, error);
}

static bool read_branch(struct reader *reader, const double *cells, size_t row, struct error *error)
{
    struct case_branch branch = {
        .r_pu = cells[BR_R],
        .x_pu = cells[BR_X],
        .b_pu = cells[BR_B],
        .tap = cells[TAP] == 0 ? 1 : cells[TAP],
        .shift_deg = cells[SHIFT],
        .ratings_mva = {cells[RATE_A], cells[RATE_B], cells[RATE_C]},
    };
    (void)row;
    return case_find_bus(reader->source, cells[F_BUS], &branch.from, error) &&
           case_find_bus(reader->source, cells[T_BUS], &branch.to, error) &&
           case_add_branch(reader->source, branch, cells[BR_STATUS] != 0, error);
}

/* As in MATPOWER's power flow, what arrives follows from the losses, and not from PT. */
static bool read_dc_line(struct reader *reader, const double *cells, size_t row,
                         struct error *error)
{
    struct power_case *source = reader->source;
    size_t from = 0;
    size_t to = 0;
    if (!case_find_bus(source, cells[DC_F_BUS], &from, error) ||
        !case_find_bus(source, cells[DC_T_BUS], &to, error))
        return false;
    if (cells[DC_STATUS] <= 0 || !case_bus_is_live(source, from) || !case_bus_is_live(source, to)) {
        remark(&source->remarks, IDLE_DC_LINE_REMARK, "row %zu", row + 1);
        return true;
    }
    double loss_mw = cells[DC_LOSS0] + cells[DC_LOSS1] * cells[DC_PF];
    case_add_dc_terminal(source, from, -cells[DC_PF], cells[DC_QF]);
    case_add_dc_terminal(source, to, cells[DC_PF] - loss_mw, cells[DC_QT]);
    return true;
}

static const struct table bus_table = {"bus", BUS_COLUMNS,      GRID_MAX_BUSES,
                                       0,     COLUMN(BUS_AREA), read_bus};
static const struct table generator_table = {"gen",
                                             GEN_COLUMNS,
                                             GRID_MAX_UNITS,
                                             COLUMN(PMAX) | COLUMN(PMIN),
                                             COLUMN(QMAX) | COLUMN(QMIN) | COLUMN(MBASE),
                                             read_generator};
static const struct table branch_table = {
    "branch", BRANCH_COLUMNS, GRID_MAX_LINES, COLUMN(RATE_A) | COLUMN(RATE_B) | COLUMN(RATE_C),
    0,        read_branch};
static const struct table dc_line_table = {
    "dcline", DC_COLUMNS, GRID_MAX_LINES, 0, COLUMNS_BETWEEN(DC_QT, DC_LOSS0), read_dc_line};

static const struct variable *find_table(struct reader *reader, const struct table *table,
                                         struct error *error)
{
    const struct variable *variable = find_field(reader, table->field);
    if (!variable)
        error_set(error, "there is no table mpc.%s; is this a MATPOWER case?", table->field);
    else if (variable->value.rows > table->max_rows)
        error_set(error, "line %d: %s has %zu rows, more than the limit of %zu", variable->line,
                  variable->name, variable->value.rows, table->max_rows);
    else if (variable->value.rows > 0 && variable->value.columns < table->columns)
        error_set(error, "line %d: %s has %zu columns, but needs at least %zu", variable->line,
                  variable->name, variable->value.columns, table->columns);
    else
        return variable;
    return NULL;
}

static bool check_numbers(const struct table *table, const double *cells, struct error *error)
{
    for (size_t i = 0; i < table->columns; i++) {
        bool may_be_huge = (table->unbounded_columns & COLUMN(i)) && !isnan(cells[i]);
        if (!(fabs(cells[i]) <= INT32_MAX) && !may_be_huge && !(table->unused_columns & COLUMN(i)))
            return fail(error, "column %zu is %g, which is no usable number", i + 1, cells[i]);
    }
    return true;
}

static bool read_rows(struct reader *reader, const struct table *table,
                      const struct variable *variable, struct error *error)
{
    for (size_t row = 0; row < variable->value.rows; row++) {
        const double *cells = variable->value.cells + row * variable->value.columns;
        if (!check_numbers(table, cells, error) || !table->read_row(reader, cells, row, error))
            return blame_row(variable, row, error);
    }
    return true;
}

/* Rows past those of the generators price reactive power. */
static bool read_costs(struct reader *reader, size_t generator_rows, struct error *error)
{
    const struct variable *costs = find_field(reader, "gencost");
    if (!costs || costs->value.rows == 0)
        return true;
    if (costs->value.rows < generator_rows)
        return fail(error, "line %d: %s has %zu rows for %zu generators", costs->line, costs->name,
                    costs->value.rows, generator_rows);
    for (size_t i = 0; i < reader->source->generator_count; i++) {
        size_t row = reader->generator_rows[i];
        if (!gencost_read(&costs->value, row, &reader->source->generators[i], error))
            return blame_row(costs, row, error);
    }
    return true;
}

static bool read_tables(struct reader *reader, struct error *error)
{
    struct power_case *source = reader->source;
    const struct variable *buses = find_table(reader, &bus_table, error);
    const struct variable *generators = buses ? find_table(reader, &generator_table, error) : NULL;
    const struct variable *branches = generators ? find_table(reader, &branch_table, error) : NULL;
    if (!branches)
        return false;

    reader->generator_rows = ARENA_NEW(reader->workspace.arena, size_t, generators->value.rows);
    if (!read_rows(reader, &bus_table, buses, error) ||
        !read_rows(reader, &generator_table, generators, error) ||
        !read_rows(reader, &branch_table, branches, error))
        return false;
    if (find_field(reader, dc_line_table.field)) {
        const struct variable *dc_lines = find_table(reader, &dc_line_table, error);
        if (!dc_lines || !read_rows(reader, &dc_line_table, dc_lines, error))
            return false;
    }
    if (source->generator_count == 0)
        return fail(error, "line %d: no generator is in service", generators->line);
    return read_costs(reader, generators->value.rows, error);
}

static bool read_base(struct reader *reader, struct error *error)
{
    const struct variable *base = find_field(reader, "baseMVA");
    if (!base)
        return fail(error, "mpc.baseMVA is not set");
    double mva = matrix_size(&base->value) == 1 ? matrix_cell(&base->value, 0) : NAN;
    reader->source->base_mva = mva;
    return (mva > 0 && isfinite(mva)) ||
           fail(error, "line %d: %s must be a positive number", base->line, base->name);
}

static void remark_on_unused_fields(struct reader *reader)
{
    find_field(reader, "version");
    for (size_t i = 0; i < reader->workspace.variable_count; i++) {
        const char *name = reader->workspace.variables[i].name;
        if (!reader->is_used[i] && strchr(name, '.'))
            remark(&reader->source->remarks, "not used", "%s", name);
    }
}

bool matpower_parse(struct power_case *source, const char *text, size_t length, struct error *error)
{
    struct arena scratch = {0};
    struct reader *reader = ARENA_NEW(&scratch, struct reader, 1);
    reader->source = source;
    reader->workspace.arena = &scratch;
    source->format = "MATPOWER";
    source->nominal_hz = ASSUMED_HZ;

    bool is_read = script_run(&reader->workspace, text, length, error) &&
                   read_tables(reader, error) && read_base(reader, error);
    if (is_read)
        remark_on_unused_fields(reader);
    if (reader->workspace.function_name)
        source->name = arena_printf(&source->arena, "%s", reader->workspace.function_name);
    arena_release(&scratch);
    return is_read;
}
