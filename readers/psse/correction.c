/* The tables that scale a transformer's impedance by its ratio or its phase shift. */
#include <complex.h>

#include "readers/psse/sections.h"

enum {
    MOST_POINTS = 99,
    FIRST_COMPLEX_VERSION = 34,
};

struct correction {
    struct correction *next;
    size_t branch;
    double position;
};

struct table {
    double positions[MOST_POINTS];
    double complex factors[MOST_POINTS];
    size_t count;
};

void raw_await_table(struct raw *raw, int table, size_t branch, double position)
{
    struct correction *correction = ARENA_NEW(&raw->scratch, struct correction, 1);
    *correction = (struct correction){raw->corrections[table], branch, position};
    raw->corrections[table] = correction;
}

/*
 * A factor of 0 ends the points. Up to version 33 they are real and fit on one line. Later ones are
 * complex, and a line that is full with six of them is continued.
 */
static bool read_points(struct raw *raw, struct table *table)
{
    enum {
        FULL_LINE_POINTS = 6
    };
    struct record *record = &raw->records.record;
    bool is_complex = raw->version >= FIRST_COMPLEX_VERSION;
    for (size_t on_line = 0;; on_line++) {
        if (record->layout_count >= record->count) {
            if (!is_complex || on_line != FULL_LINE_POINTS)
                return true;
            if (!raw_continue(raw, ""))
                return false;
            on_line = 0;
        }
        size_t first = record->layout_count;
        if (!record_lay_out(record, first, "T F IMAGINARY@34", raw->version, raw->error))
            return false;
        double parts[3] = {0};
        for (size_t i = first; i < record->layout_count && i < record->count; i++)
            parts[i - first] = given_or(record->fields[i].number, 0);
        if (parts[1] == 0 && parts[2] == 0)
            return true;
        if (table->count == MOST_POINTS)
            return fail(raw->error, "more than the limit of %d points in a table", MOST_POINTS);
        if (table->count > 0 && parts[0] <= table->positions[table->count - 1])
            return fail(raw->error, "the ratios or angles of a table must increase");
        table->positions[table->count] = parts[0];
        table->factors[table->count++] = parts[1] + I * parts[2];
    }
}

/* Linear between the points, and constant beyond them. */
static double complex factor_at(const struct table *table, double position)
{
    size_t above = 0;
    while (above < table->count && table->positions[above] < position)
        above++;
    if (above == 0 || above == table->count)
        return table->factors[above == 0 ? 0 : above - 1];
    double share = (position - table->positions[above - 1]) /
                   (table->positions[above] - table->positions[above - 1]);
    return table->factors[above - 1] + share * (table->factors[above] - table->factors[above - 1]);
}

bool raw_read_correction_table(struct raw *raw)
{
    int number = 0;
    struct table table = {0};
    if (!raw_lay_out(raw, "I") || !raw_code(raw, "I", 1, RAW_MAX_TABLE_NUMBER, 0, &number) ||
        !read_points(raw, &table))
        return false;
    if (table.count == 0)
        return true;
    for (const struct correction *next = raw->corrections[number]; next; next = next->next) {
        struct case_branch *branch = &raw->source->branches[next->branch];
        double complex impedance =
            (branch->r_pu + I * branch->x_pu) * factor_at(&table, next->position);
        branch->r_pu = creal(impedance);
        branch->x_pu = cimag(impedance);
    }
    raw->corrections[number] = NULL;
    return true;
}

void raw_remark_on_missing_tables(struct raw *raw)
{
    for (int number = 1; number <= RAW_MAX_TABLE_NUMBER; number++)
        if (raw->corrections[number])
            remark(&raw->source->remarks,
                   "transformers stay uncorrected, for want of their impedance correction table",
                   "table %d", number);
}
