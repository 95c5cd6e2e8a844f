/* What the readers of a RAW file's sections share. */
#pragma once

#include "readers/case/case.h"
#include "readers/psse/record.h"

/* The ratings that version 34 added to the first three. */
#define MORE_RATINGS \
    "RATE4@34 RATE5@34 RATE6@34 RATE7@34 RATE8@34 RATE9@34 RATE10@34 RATE11@34 RATE12@34"

enum {
    RAW_MAX_TABLE_NUMBER = 9999
};

struct raw {
    struct power_case *source;
    struct error *error;
    struct records records;
    int version;
    double highest_bus_id;
    struct arena scratch;
    struct correction
        *corrections[RAW_MAX_TABLE_NUMBER + 1]; /* by table: the windings that wait for it */
};

/* Gives the record that was just read this layout. */
bool raw_lay_out(struct raw *raw, const char *layout);

/* Reads the next line of a record that has several. */
bool raw_continue(struct raw *raw, const char *layout);

/* These three take a field of the line that was read last. */
double raw_number(const struct raw *raw, const char *name, double fallback);
bool raw_bus(struct raw *raw, const char *name, size_t *index);
bool raw_code(struct raw *raw, const char *name, int min, int max, int fallback, int *code);

/* A branch with no transformer, and with the ratings of the line that was read last. */
struct case_branch raw_branch(const struct raw *raw, size_t from, size_t to);

/* Each of these reads one record, whose first line is read but not yet laid out. */
typedef bool record_reader(struct raw *raw);

/* equipment.c */
record_reader raw_read_bus;
record_reader raw_read_load;
record_reader raw_read_fixed_shunt;
record_reader raw_read_switched_shunt;
record_reader raw_read_generator;
record_reader raw_read_line;
record_reader raw_read_switch;

/* transformer.c */
record_reader raw_read_transformer;

/* correction.c */
record_reader raw_read_correction_table;

/* Has a table, which comes later in the file, scale a branch's impedance at this ratio or angle. */
void raw_await_table(struct raw *raw, int table, size_t branch, double position);

/* Remarks on the tables that windings name, but the file lacks. */
void raw_remark_on_missing_tables(struct raw *raw);

/* dc_line.c */
record_reader raw_read_two_terminal_line;
record_reader raw_read_vsc_line;
record_reader raw_read_multi_terminal_line;
