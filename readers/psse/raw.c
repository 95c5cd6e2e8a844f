/* The heading of a RAW file, and the order of its sections. A record that starts with 0 ends each.
 */
#include "readers/psse/raw.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "readers/psse/sections.h"

enum {
    OLDEST_VERSION = 32,
    NEWEST_VERSION = 35,
    LIKELIEST_VERSION = 33,
    DEFAULT_BASE_MVA = 100,
    DEFAULT_HZ = 60,
    BUS_FIELDS_BEFORE_31 = 11,
    GNE_VALUES_PER_LINE = 10,
};

const char *raw_generator_name(struct arena *arena, double bus_id, const char *identifier)
{
    return arena_printf(arena, "G%.10g_%s", bus_id, *identifier ? identifier : "1");
}

bool raw_lay_out(struct raw *raw, const char *layout)
{
    return record_lay_out(&raw->records.record, 0, layout, raw->version, raw->error);
}

bool raw_continue(struct raw *raw, const char *layout)
{
    return records_read_line(&raw->records, raw->error) && raw_lay_out(raw, layout);
}

double raw_number(const struct raw *raw, const char *name, double fallback)
{
    return record_number(&raw->records.record, name, fallback);
}

/* A minus sign before a bus's number only marks the metered end. */
bool raw_bus(struct raw *raw, const char *name, size_t *index)
{
    return case_find_bus(raw->source, fabs(raw_number(raw, name, 0)), index, raw->error);
}

bool raw_code(struct raw *raw, const char *name, int min, int max, int fallback, int *code)
{
    double number = raw_number(raw, name, fallback);
    if (number != floor(number) || number < min || number > max)
        return fail(raw->error, "%s must be a whole number from %d to %d, not %.10g", name, min,
                    max, number);
    *code = (int)number;
    return true;
}

/* Areas, zones, owners and their like only label things, and change no flow. */
static bool read_label(struct raw *raw)
{
    return raw_lay_out(raw, "I");
}

static bool read_facts_device(struct raw *raw)
{
    if (!raw_lay_out(raw, "'NAME I J MODE"))
        return false;
    if (raw_number(raw, "MODE", 1) != 0)
        remark(&raw->source->remarks, "FACTS devices are left out", "%s at bus %.10g",
               record_text(&raw->records.record, 0).letters, raw_number(raw, "I", 0));
    return true;
}

/* The counts of its values follow its buses, and the values take whole lines of their own. */
static bool read_gne_device(struct raw *raw)
{
    static const char *const counts[] = {"NREAL", "NINTG", "NCHAR"};
    struct record *record = &raw->records.record;
    int bus_count = 0;
    if (!raw_lay_out(raw, "'NAME 'MODEL NTERM") ||
        !raw_code(raw, "NTERM", 1, RECORD_MAX_FIELDS, 1, &bus_count) ||
        !record_lay_out(record, record->layout_count + (size_t)bus_count, "NREAL NINTG NCHAR",
                        raw->version, raw->error))
        return false;
    remark(&raw->source->remarks, "GNE devices are left out", "%s", record_text(record, 0).letters);

    int lines = 1;
    for (size_t i = 0; i < COUNT_OF(counts); i++) {
        int count = 0;
        if (!raw_code(raw, counts[i], 0, INT16_MAX, 0, &count))
            return false;
        lines += (count + GNE_VALUES_PER_LINE - 1) / GNE_VALUES_PER_LINE;
    }
    while (lines-- > 0)
        if (!raw_continue(raw, ""))
            return false;
    return true;
}

static bool read_induction_machine(struct raw *raw)
{
    if (!raw_lay_out(raw, "I 'ID STAT"))
        return false;
    if (raw_number(raw, "STAT", 1) != 0)
        remark(&raw->source->remarks, "induction machines are left out", "at bus %.10g",
               raw_number(raw, "I", 0));
    return true;
}

static const struct section {
    const char *name;
    record_reader *read;
    int first_version;
    bool is_vital; /* a file that just stops before its end has been cut short */
    bool is_unused;
} sections[] = {
    {"bus", raw_read_bus, .is_vital = true},
    {"load", raw_read_load, .is_vital = true},
    {"fixed shunt", raw_read_fixed_shunt, .is_vital = true},
    {"generator", raw_read_generator, .is_vital = true},
    {"branch", raw_read_line, .is_vital = true},
    {"switching device", raw_read_switch, 34, .is_vital = true},
    {"transformer", raw_read_transformer, .is_vital = true},
    {"area", read_label, .is_unused = true},
    {"two-terminal DC", raw_read_two_terminal_line},
    {"VSC DC", raw_read_vsc_line},
    {"impedance correction", raw_read_correction_table},
    {"multi-terminal DC", raw_read_multi_terminal_line},
    {"multi-section line", read_label, .is_unused = true},
    {"zone", read_label, .is_unused = true},
    {"inter-area transfer", read_label, .is_unused = true},
    {"owner", read_label, .is_unused = true},
    {"FACTS device", read_facts_device},
    {"switched shunt", raw_read_switched_shunt},
    {"GNE device", read_gne_device},
    {"induction machine", read_induction_machine, 33},
};

static bool starts_with(const struct raw *raw, const char *word)
{
    const struct record *record = &raw->records.record;
    return !record->fields[0].is_quoted && strcmp(record_text(record, 0).letters, word) == 0;
}

/* A Q ends the file, and every section that is left is empty. */
static bool read_section(struct raw *raw, const struct section *section)
{
    for (size_t count = 0;; count++) {
        if (!records_read_line(&raw->records, raw->error))
            return false;
        if (starts_with(raw, "0") || starts_with(raw, "Q"))
            return true;
        if (!section->read(raw))
            return false;
        if (section->is_unused && count == 0)
            remark(&raw->source->remarks, "not used", "%s data", section->name);
    }
}

/* Substations come last. They detail the buses, which are whole without them. */
static bool read_rest(struct raw *raw)
{
    while (!starts_with(raw, "Q") && !records_are_over(&raw->records)) {
        if (!records_read_line(&raw->records, raw->error))
            return fail_in(raw->error, "line %d", raw->records.record.line);
        if (!starts_with(raw, "0") && !starts_with(raw, "Q")) {
            remark(&raw->source->remarks, "not used", "%s from line %d on",
                   raw->version >= 34 ? "substation data" : "unknown records",
                   raw->records.record.line);
            break;
        }
    }
    return true;
}

static bool read_sections(struct raw *raw)
{
    for (size_t i = 0; i < COUNT_OF(sections) && !starts_with(raw, "Q"); i++) {
        const struct section *section = &sections[i];
        if (section->first_version > raw->version)
            continue;
        if (!section->is_vital && records_are_over(&raw->records)) {
            remark(&raw->source->remarks,
                   "the file ends early and with no Q, so it may be cut short",
                   "before the %s data", section->name);
            break;
        }
        if (!read_section(raw, section))
            return fail_in(raw->error, "line %d: %s data of version %d", raw->records.record.line,
                           section->name, raw->version);
    }
    raw_remark_on_missing_tables(raw);
    return read_rest(raw);
}

/* From version 34 on, the solver's settings may come first. Each starts with a word. */
static void skip_system_data(struct raw *raw)
{
    struct records *records = &raw->records;
    size_t count = 0;
    for (; !records_are_over(records) && isalpha((unsigned char)*records->next); count++)
        records_skip_line(records);
    if (count > 0)
        remark(&raw->source->remarks, "not used", "system-wide data");
    if (records->next[0] == '0' && !isdigit((unsigned char)records->next[1]))
        records_skip_line(records);
}

/* Version 30 and earlier may give no version, and have a shunt's two fields in each bus. */
static bool assume_version(struct raw *raw)
{
    const char *next = raw->records.next;
    int line = raw->records.line;
    if (!records_read_line(&raw->records, raw->error))
        return false;
    if (raw->records.record.count == BUS_FIELDS_BEFORE_31)
        return fail(raw->error,
                    "the file gives no version, and its buses look like those of version 30 or "
                    "earlier; ofcnet reads versions %d to %d",
                    OLDEST_VERSION, NEWEST_VERSION);
    raw->records.next = next;
    raw->records.line = line;
    raw->version = LIKELIEST_VERSION;
    if (starts_with(raw, "0") || isalpha((unsigned char)raw->records.record.fields[0].start[0]))
        return fail(raw->error, "the file gives no version, and could be of 34 or 35; write it as "
                                "the third field of the first line");
    remark(&raw->source->remarks, "the file gives no version (REV), so it is read as", "version %d",
           raw->version);
    return true;
}

static bool read_heading(struct raw *raw)
{
    struct power_case *source = raw->source;
    if (!raw_continue(raw, "IC SBASE REV XFRRAT NXFRAT BASFRQ"))
        return fail_in(raw->error, "this does not start as a PSS/E RAW file does");
    if (raw_number(raw, "IC", 0) != 0)
        return fail(raw->error, "IC is not 0, so this file only changes another case, or its first "
                                "line is missing; save the whole case from PSS/E");
    source->base_mva = raw_number(raw, "SBASE", DEFAULT_BASE_MVA);
    if (source->base_mva <= 0)
        return fail(raw->error, "SBASE must be positive, not %.10g", source->base_mva);
    source->nominal_hz = raw_number(raw, "BASFRQ", 0);
    if (source->nominal_hz == 0) {
        source->nominal_hz = DEFAULT_HZ;
        remark(&source->remarks, "the file gives no frequency (BASFRQ), which stands for", "%d Hz",
               DEFAULT_HZ);
    }

    double version = raw_number(raw, "REV", NAN);
    records_skip_line(&raw->records); /* two lines of title */
    records_skip_line(&raw->records);
    if (isnan(version))
        return assume_version(raw);
    if (version < OLDEST_VERSION || version >= NEWEST_VERSION + 1)
        return fail(raw->error,
                    "this is a RAW file of version %.10g, and ofcnet reads versions %d to %d; save "
                    "it as one of those",
                    version, OLDEST_VERSION, NEWEST_VERSION);
    raw->version = (int)version;
    if (raw->version >= 34)
        skip_system_data(raw);
    return true;
}

bool raw_parse(struct power_case *source, const char *text, size_t length, struct error *error)
{
    struct raw *raw = allocate(1, sizeof *raw);
    raw->source = source;
    raw->error = error;
    source->format = "PSS/E";
    bool is_read = records_start(&raw->records, text, length, error) &&
                   (read_heading(raw) || fail_in(error, "line %d", raw->records.record.line)) &&
                   read_sections(raw);
    arena_release(&raw->scratch);
    free(raw);
    return is_read;
}
