/* The columns are those of appendix B of the MATPOWER User's Manual, counted from 0. */
#include "readers/matpower/tables.h"

#include <stdlib.h>
#include <string.h>

#include "common/base/file.h"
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

#define COLUMN(index) (1U << (index))

struct bus_key {
    double id;
    size_t row;
    size_t index; /* NO_INDEX if the bus is isolated */
};

struct reader {
    struct power_case *source;
    struct workspace workspace;
    struct bus_key *keys; /* by id, once the buses are read */
    size_t key_count;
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

static int compare_keys(const void *first, const void *second)
{
    double left = ((const struct bus_key *)first)->id;
    double right = ((const struct bus_key *)second)->id;
    return (left > right) - (left < right);
}

static bool look_up_bus(const struct reader *reader, double id, size_t *index, struct error *error)
{
    const struct bus_key *key = bsearch(&(struct bus_key){.id = id}, reader->keys,
                                        reader->key_count, sizeof *key, compare_keys);
    if (!key)
        return fail(error, "there is no bus %.10g", id);
    *index = key->index;
    return true;
}

static bool is_whole(double value, double min, double max)
{
    return value == floor(value) && value >= min && value <= max;
}

static bool read_bus(struct reader *reader, const double *cells, size_t row, struct error *error)
{
    struct power_case *source = reader->source;
    if (!is_whole(cells[BUS_I], 1, INT32_MAX))
        return fail(error, "a bus number must be a positive whole number, not %.10g", cells[BUS_I]);
    if (!is_whole(cells[BUS_TYPE], BUS_PQ, BUS_ISOLATED))
        return fail(error, "the bus type must be 1, 2, 3 or 4, not %.10g", cells[BUS_TYPE]);

    bool is_live = cells[BUS_TYPE] != BUS_ISOLATED;
    reader->keys[reader->key_count++] =
        (struct bus_key){cells[BUS_I], row, is_live ? source->bus_count : NO_INDEX};
    if (!is_live) {
        source->idle_buses++;
        return true;
    }
    source->buses[source->bus_count++] = (struct case_bus){
        .id = (int)cells[BUS_I],
        .type = (enum bus_type)cells[BUS_TYPE],
        .load_mw = cells[PD],
        .load_mvar = cells[QD],
        .shunt_mw = cells[GS],
        .shunt_mvar = cells[BS],
        .voltage_pu = cells[VM],
        .angle_deg = cells[VA],
    };
    return true;
}

static bool read_generator(struct reader *reader, const double *cells, size_t row,
                           struct error *error)
{
    struct power_case *source = reader->source;
    size_t bus = 0;
    if (!look_up_bus(reader, cells[GEN_BUS], &bus, error))
        return false;
    if (cells[GEN_STATUS] <= 0 || bus == NO_INDEX) {
        source->idle_generators++;
        return true;
    }
    if (cells[PMIN] > cells[PMAX])
        return fail(error, "Pmin (%.10g) is above Pmax (%.10g)", cells[PMIN], cells[PMAX]);
    source->generators[source->generator_count++] = (struct case_generator){
        .row = row + 1,
        .bus = bus,
        .mw = cells[PG],
        .mvar = cells[QG],
        .voltage_pu = cells[VG],
        .min_mw = cells[PMIN],
        .max_mw = cells[PMAX],
        .min_mvar = given_or(cells[QMIN], -INFINITY),
        .max_mvar = given_or(cells[QMAX], INFINITY),
        .droop_mw_per_hz = NAN,
    };
    return true;
}

static bool read_branch(struct reader *reader, const double *cells, size_t row, struct error *error)
{
    struct power_case *source = reader->source;
    size_t from = 0;
    size_t to = 0;
    (void)row;
    if (!look_up_bus(reader, cells[F_BUS], &from, error) ||
        !look_up_bus(reader, cells[T_BUS], &to, error))
        return false;
    if (cells[BR_STATUS] == 0 || from == NO_INDEX || to == NO_INDEX) {
        source->idle_branches++;
        return true;
    }
    if (from == to)
        return fail(error, "both ends are bus %.10g", cells[F_BUS]);
    if (cells[BR_X] == 0)
        return fail(error, "zero reactance; give a small one, or merge the two buses");
    source->branches[source->branch_count++] = (struct case_branch){
        .from = from,
        .to = to,
        .r_pu = cells[BR_R],
        .x_pu = cells[BR_X],
        .b_pu = cells[BR_B],
        .tap = cells[TAP] == 0 ? 1 : cells[TAP],
        .shift_deg = cells[SHIFT],
        .ratings_mva = {cells[RATE_A], cells[RATE_B], cells[RATE_C]},
    };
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

static bool sort_keys(struct reader *reader, const struct variable *buses, struct error *error)
{
    qsort(reader->keys, reader->key_count, sizeof *reader->keys, compare_keys);
    for (size_t i = 1; i < reader->key_count; i++) {
        const struct bus_key *key = &reader->keys[i];
        if (key->id == key[-1].id) {
            error_set(error, "bus %.0f appears twice", key->id);
            return blame_row(buses, key->row > key[-1].row ? key->row : key[-1].row, error);
        }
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
        struct case_generator *generator = &reader->source->generators[i];
        if (!gencost_read(&costs->value, generator, error))
            return blame_row(costs, generator->row - 1, error);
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

    reader->keys = ARENA_NEW(reader->workspace.arena, struct bus_key, buses->value.rows);
    source->buses = ARENA_NEW(&source->arena, struct case_bus, buses->value.rows);
    source->generators = ARENA_NEW(&source->arena, struct case_generator, generators->value.rows);
    source->branches = ARENA_NEW(&source->arena, struct case_branch, branches->value.rows);
    if (!read_rows(reader, &bus_table, buses, error) || !sort_keys(reader, buses, error) ||
        !read_rows(reader, &generator_table, generators, error) ||
        !read_rows(reader, &branch_table, branches, error))
        return false;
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

static void list_unused_fields(struct reader *reader)
{
    struct buffer list = {0};
    find_field(reader, "version");
    for (size_t i = 0; i < reader->workspace.variable_count; i++) {
        const char *name = reader->workspace.variables[i].name;
        if (!reader->is_used[i] && strchr(name, '.'))
            buffer_printf(&list, "%s%s", list.length > 0 ? ", " : "", name);
    }
    if (list.length > 0)
        reader->source->unused_fields = arena_printf(&reader->source->arena, "%s", list.bytes);
    buffer_release(&list);
}

bool case_parse(struct power_case *source, const char *text, size_t length, struct error *error)
{
    struct arena scratch = {0};
    struct reader *reader = ARENA_NEW(&scratch, struct reader, 1);
    *source = (struct power_case){0};
    reader->source = source;
    reader->workspace.arena = &scratch;

    bool is_read = script_run(&reader->workspace, text, length, error) &&
                   read_tables(reader, error) && read_base(reader, error);
    if (is_read)
        list_unused_fields(reader);
    if (reader->workspace.function_name)
        source->name = arena_printf(&source->arena, "%s", reader->workspace.function_name);
    arena_release(&scratch);
    return is_read;
}

bool case_read(struct power_case *source, const char *path, struct error *error)
{
    struct buffer text = {0};
    *source = (struct power_case){0};
    bool is_read =
        file_read_text(path, &text, error) &&
        (case_parse(source, text.bytes, text.length, error) || fail_in(error, "%s", path));
    buffer_release(&text);
    return is_read;
}

void case_release(struct power_case *source)
{
    arena_release(&source->arena);
}
