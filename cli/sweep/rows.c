#include "cli/sweep/rows.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "cli/batch/result.h"
#include "common/base/file.h"
#include "common/base/text.h"
#include "common/json/parse.h"

#define PLAN_NAME "sweep.json"

static void write_header(const struct plan *plan, struct buffer *out)
{
    buffer_append_text(out, "run,");
    for (size_t i = 0; i < plan->axis_count; i++) {
        csv_append_text(out, plan->axes[i].key);
        buffer_append_text(out, ",");
    }
    buffer_append_text(out, "seed,outcome,");
    for (size_t i = 0; i < plan->key_count; i++) {
        csv_append_text(out, plan->keys[i]);
        buffer_append_text(out, ",");
    }
    buffer_append_text(out, "warnings,failure\n");
}

/* The cells that say which run a row is for. */
static void write_identity(const struct plan *plan, size_t run, struct buffer *out)
{
    buffer_printf(out, "%zu,", run + 1);
    for (size_t i = 0; i < plan->axis_count; i++) {
        csv_append_text(out, axis_value(&plan->axes[i], plan_cell_of(plan, run)));
        buffer_append_text(out, ",");
    }
    buffer_printf(out, "%lld,", (long long)plan_seed_of(plan, run));
}

static void keep(struct rows *rows, size_t run, const char *line, size_t identity_length)
{
    const char *copy = arena_printf(&rows->folder->arena, "%s", line);
    rows->count += !rows->of_run[run].line;
    rows->of_run[run] = (struct row){copy, copy + identity_length};
}

/* NULL if the row has too few cells. No cell before the warnings can hold a comma. */
static const char *cell_after_outcome(const char *results, size_t index)
{
    for (size_t i = 0; results && i <= index; i++) {
        results = strchr(results, ',');
        results = results ? results + 1 : NULL;
    }
    return results;
}

static bool take_up_line(struct rows *rows, const char *line)
{
    size_t run = strtoul(line, NULL, 10) - 1;
    if (run >= rows->plan->run_count)
        return false;
    struct buffer identity = {0};
    write_identity(rows->plan, run, &identity);
    bool is_ours = strncmp(line, identity.bytes, identity.length) == 0 &&
                   cell_after_outcome(line + identity.length, rows->plan->key_count);
    if (is_ours)
        keep(rows, run, line, identity.length);
    buffer_release(&identity);
    return is_ours;
}

/* A last line without its line feed was cut short, and its run is done again. */
static bool take_up_rows(struct rows *rows, const char *path, struct error *error)
{
    FILE *file = fopen(path, "re");
    if (!file)
        return fail(error, "%s: %s", path, strerror(errno));
    char *line = NULL;
    size_t capacity = 0;
    bool is_well = true;
    for (size_t number = 1; is_well && getline(&line, &capacity, file) > 0; number++)
        if (number > 1 && strchr(line, '\n') && !take_up_line(rows, line))
            is_well = fail(error, "%s: line %zu is no row of this sweep", path, number);
    free(line);
    fclose(file);
    return is_well;
}

static bool check_same_plan(struct folder *folder, const struct buffer *plan_text,
                            struct error *error)
{
    struct buffer earlier = {0};
    const char *path = folder_path(folder, PLAN_NAME);
    bool is_same =
        file_read_text(path, &earlier, error) &&
        (strcmp(earlier.bytes, plan_text->bytes) == 0 ||
         fail(error,
              "%s: that sweep had another scenario or other options, so this one cannot resume it",
              path));
    buffer_release(&earlier);
    return is_same;
}

static bool write_in_order(struct rows *rows, struct error *error)
{
    struct buffer text = {0};
    write_header(rows->plan, &text);
    for (size_t run = 0; run < rows->plan->run_count; run++)
        if (rows->of_run[run].line)
            buffer_append_text(&text, rows->of_run[run].line);
    bool is_written = folder_write(rows->folder, SWEEP_ROWS_NAME, &text, error);
    buffer_release(&text);
    return is_written;
}

bool rows_open(struct rows *rows, const struct plan *plan, struct folder *folder, bool resume,
               struct error *error)
{
    const char *path = folder_path(folder, SWEEP_ROWS_NAME);
    struct buffer plan_text = {0};
    plan_write(plan, &plan_text);
    *rows = (struct rows){plan, folder, ARENA_NEW(&folder->arena, struct row, plan->run_count)};

    bool is_ready = false;
    bool has_rows = folder_has(folder, SWEEP_ROWS_NAME);
    if (has_rows && resume)
        is_ready = check_same_plan(folder, &plan_text, error) && take_up_rows(rows, path, error);
    else if (has_rows && !folder->force)
        error_set(error,
                  "%s: the file exists; choose another --out, "
                  "or add --resume to go on with it or --force to replace it",
                  path);
    else
        is_ready = folder_claim(folder, PLAN_NAME, error) && folder_create(folder, error);
    is_ready = is_ready && write_in_order(rows, error) &&
               folder_write(folder, PLAN_NAME, &plan_text, error);
    buffer_release(&plan_text);
    if (!is_ready)
        return false;
    rows->file = fopen(path, "ae");
    return rows->file || fail(error, "%s: %s", path, strerror(errno));
}

static double number_in(const cJSON *value)
{
    return cJSON_IsBool(value) ? cJSON_IsTrue(value) : cJSON_GetNumberValue(value);
}

static void write_warnings(const cJSON *result, struct buffer *line)
{
    struct buffer text = {0};
    const cJSON *warning = NULL;
    buffer_append_text(&text, "");
    cJSON_ArrayForEach (warning, json_member(result, "warnings"))
        buffer_printf(&text, "%s%s", text.length > 0 ? " " : "", warning->valuestring);
    text_make_printable(text.bytes);
    csv_append_text(line, text.bytes);
    buffer_append_text(line, ",");
    buffer_release(&text);
}

bool rows_add(struct rows *rows, size_t run, const cJSON *result, struct error *error)
{
    struct buffer line = {0};
    write_identity(rows->plan, run, &line);
    size_t identity_length = line.length;
    buffer_printf(&line, "%s,", json_member_text(result, "outcome"));
    for (size_t i = 0; i < rows->plan->key_count; i++) {
        csv_append_number(&line, number_in(result_find(result, rows->plan->keys[i])));
        buffer_append_text(&line, ",");
    }
    write_warnings(result, &line);
    csv_append_text(&line, json_member_text(result, "failure"));
    buffer_append_text(&line, "\n");
    keep(rows, run, line.bytes, identity_length);
    buffer_release(&line);
    return (fputs(rows->of_run[run].line, rows->file) >= 0 && fflush(rows->file) == 0) ||
           fail(error, "%s: %s", folder_path(rows->folder, SWEEP_ROWS_NAME), strerror(errno));
}

bool rows_close(struct rows *rows, struct error *error)
{
    fclose(rows->file);
    rows->file = NULL;
    return write_in_order(rows, error);
}

bool row_has_outcome(const struct row *row, const char *outcome)
{
    size_t length = strlen(outcome);
    return strncmp(row->results, outcome, length) == 0 && row->results[length] == ',';
}

double row_number(const struct row *row, size_t key)
{
    const char *cell = cell_after_outcome(row->results, key);
    char *end = NULL;
    double number = strtod(cell, &end);
    return end == cell ? NAN : number;
}

const char *row_warnings(const struct row *row, const struct plan *plan, struct arena *arena)
{
    const char *cell = cell_after_outcome(row->results, plan->key_count);
    if (*cell != '"')
        return *cell == ',' ? NULL : arena_printf(arena, "%.*s", (int)strcspn(cell, ",\n"), cell);

    /* Within quotes, two quotes stand for one, and one alone ends the cell. */
    char *text = ARENA_NEW(arena, char, strlen(cell));
    size_t length = 0;
    for (cell++; *cell && (*cell != '"' || cell[1] == '"'); cell += *cell == '"' ? 2 : 1)
        text[length++] = *cell;
    return text;
}
