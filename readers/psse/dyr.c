/* A record is BUS 'MODEL' ID, the model's parameters, and a slash. Their order does not matter. */
#include "readers/psse/dyr.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "readers/psse/models.h"
#include "readers/psse/raw.h"

#define HIGHEST_CEILING_PU 100

enum {
    BUS_FIELD,
    MODEL_FIELD,
    ID_FIELD,
    FIRST_PARAMETER,
    USER_MODEL_FIELD = 3, /* a USRMDL record names its model here, and then gives six counts */
    FIRST_USER_PARAMETER = 10,
};

enum {
    LONGEST_ID = 2,
    MOST_MODEL_NAMES = 256,
};

struct entry {
    struct case_generator *generator;
    int lines[ROLE_COUNT]; /* where its model in each role is; 0 if it has none */
};

struct dyr {
    struct power_case *source;
    struct error *error;
    struct records records;
    struct entry *entries; /* one for each generator, in the order of their names */
    struct record_text model_names[MOST_MODEL_NAMES];
    size_t model_name_count;
    size_t mapped_count;
};

static int compare_entries(const void *first, const void *second)
{
    return strcmp(((const struct entry *)first)->generator->name,
                  ((const struct entry *)second)->generator->name);
}

/* Each name may bring remarks of its own, so their number is bounded. */
static bool count_model_name(struct dyr *dyr, const struct record_text *name)
{
    for (size_t i = 0; i < dyr->model_name_count; i++)
        if (strcmp(dyr->model_names[i].letters, name->letters) == 0)
            return true;
    if (dyr->model_name_count == MOST_MODEL_NAMES)
        return fail(dyr->error, "more than the limit of %d different models", MOST_MODEL_NAMES);
    dyr->model_names[dyr->model_name_count++] = *name;
    return true;
}

/* A record that lacks its slash would swallow the next one. */
static bool check_is_one_record(struct dyr *dyr, size_t first)
{
    const struct record *record = &dyr->records.record;
    for (size_t i = first; i < record->count; i++) {
        struct record_text text = record_text(record, i);
        if (strlen(text.letters) > LONGEST_ID && isalpha((unsigned char)text.letters[0]) &&
            model_find(text.letters))
            return fail(dyr->error, "no \"/\" ends this record before the %s that follows",
                        text.letters);
    }
    return true;
}

static bool read_parameters(struct dyr *dyr, const struct model *model, size_t first)
{
    struct record *record = &dyr->records.record;
    if (!record_lay_out(record, 0, "BUS", 0, dyr->error))
        return false;
    if (!model->layout)
        return true;
    if (!record_lay_out(record, first, model->layout, 0, dyr->error))
        return false;
    return record->count == record->layout_count ||
           fail(dyr->error, "it has %zu parameters, but needs %zu",
                record->count > first ? record->count - first : 0, record->layout_count - first);
}

static bool assign(struct dyr *dyr, struct entry *entry, const struct model *model,
                   const char *name)
{
    struct case_generator *generator = entry->generator;
    int *lines = entry->lines;
    bool is_converter = model->role == ROLE_CONVERTER;
    int rival_line = lines[model->role];
    if (rival_line == 0 && (is_converter || model->role == ROLE_MACHINE))
        rival_line = lines[is_converter ? ROLE_MACHINE : ROLE_CONVERTER];
    if (rival_line != 0)
        return fail(dyr->error, "%s already has such a model, on line %d", generator->name,
                    rival_line);
    if (!is_converter && !(generator->base_mva > 0))
        return fail(dyr->error, "%s needs a positive MBASE in the RAW file", generator->name);
    lines[model->role] = dyr->records.record.line;

    if (!is_converter && !generator->machine) {
        generator->machine = ARENA_NEW(&dyr->source->arena, struct machine_data, 1);
        schema_read(&machine_schema, NULL, generator->machine, &(struct reading){0}, dyr->error);
    }
    model->map(&(struct mapping){dyr->source, generator, &dyr->records.record, name});
    dyr->mapped_count++;
    return true;
}

static bool read_record(struct dyr *dyr)
{
    struct power_case *source = dyr->source;
    const struct record *record = &dyr->records.record;
    if (!records_read_to_slash(&dyr->records, dyr->error))
        return false;
    struct record_text name = record_text(record, MODEL_FIELD);
    if (!isalpha((unsigned char)name.letters[0]))
        return fail(
            dyr->error,
            "a record starts with a bus and a model's name, as in 1 'GENROU'; is this a DYR file?");
    bool is_users = strcmp(name.letters, "USRMDL") == 0;
    if (is_users)
        name = record_text(record, USER_MODEL_FIELD);
    size_t first = is_users ? FIRST_USER_PARAMETER : FIRST_PARAMETER;
    if (!count_model_name(dyr, &name) || !check_is_one_record(dyr, first))
        return false;

    const struct model *model = model_find(name.letters);
    if (!model) {
        struct buffer text = {0};
        buffer_printf(&text, "%s: ofcnet has no such model, so it is left out", name.letters);
        remark(&source->remarks, text.bytes, "at bus %s", record_text(record, BUS_FIELD).letters);
        buffer_release(&text);
        return true;
    }
    if (!read_parameters(dyr, model, first))
        return fail_in(dyr->error, "%s", name.letters);

    struct case_generator wanted = {
        .name = raw_generator_name(&source->arena, record_number(record, "BUS", 0),
                                   record_text(record, ID_FIELD).letters)};
    struct entry *entry = bsearch(&(struct entry){&wanted}, dyr->entries, source->generator_count,
                                  sizeof *entry, compare_entries);
    if (entry)
        return assign(dyr, entry, model, name.letters) || fail_in(dyr->error, "%s", name.letters);
    remark(&source->remarks,
           "dynamic data are left out where the grid has no such generator in service", "%s of %s",
           name.letters, wanted.name);
    return true;
}

/* As in PSS/E, a machine with no exciter keeps its field, and one with no governor its power. */
static void complete(struct power_case *source, const struct entry *entry)
{
    struct remarks *remarks = &source->remarks;
    struct case_generator *generator = entry->generator;
    generator->is_converter = entry->lines[ROLE_CONVERTER] != 0;
    generator->is_machine = generator->machine && !generator->is_converter;
    if (!generator->machine && !generator->is_converter)
        remark(remarks,
               "generators with no known model are inverters, or with --machines default machines",
               "%s", generator->name);
    if (!generator->is_machine)
        return;

    if (entry->lines[ROLE_MACHINE] == 0)
        remark(remarks, "machines with no known model of their rotor get ofcnet's default one",
               "%s", generator->name);
    if (entry->lines[ROLE_EXCITER] == 0) {
        struct exciter_data *exciter = &generator->machine->exciter;
        *exciter = (struct exciter_data){.gain = 1,
                                         .lag_s = FIELD_HUGE,
                                         .field_s = FIELD_HUGE,
                                         .ceiling_pu = HIGHEST_CEILING_PU};
        remark(remarks, "machines with no known exciter keep their field voltage", "%s",
               generator->name);
    }
    if (entry->lines[ROLE_GOVERNOR] == 0) {
        generator->droop_mw_per_hz = NO_DROOP_MW_PER_HZ;
        generator->min_mw = generator->mw;
        generator->max_mw = generator->mw;
        remark(remarks, "machines with no known governor keep their power, and no law moves them",
               "%s", generator->name);
    }
}

static bool read_records(struct dyr *dyr)
{
    while (!records_are_over(&dyr->records))
        if (!read_record(dyr))
            return fail_in(dyr->error, "line %d", dyr->records.record.line);
    if (dyr->mapped_count == 0)
        return fail(dyr->error, "no record gives a known model for a generator of the case; do the "
                                "two files belong together?");
    for (size_t i = 0; i < dyr->source->generator_count; i++)
        complete(dyr->source, &dyr->entries[i]);
    return true;
}

bool dyr_parse(struct power_case *source, const char *text, size_t length, struct error *error)
{
    struct dyr *dyr = allocate(1, sizeof *dyr);
    dyr->source = source;
    dyr->error = error;
    dyr->entries = allocate(source->generator_count, sizeof *dyr->entries);
    for (size_t i = 0; i < source->generator_count; i++)
        dyr->entries[i].generator = &source->generators[i];
    qsort(dyr->entries, source->generator_count, sizeof *dyr->entries, compare_entries);

    bool is_read = records_start(&dyr->records, text, length, error) && read_records(dyr);
    free(dyr->entries);
    free(dyr);
    return is_read;
}
