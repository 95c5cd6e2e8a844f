#include "cli/study/findings.h"

#include "cli/study/caveats.h"
#include "cli/study/measure.h"
#include "common/json/parse.h"

enum {
    JSON_INDENT_DEPTH = 2
};

struct tally findings_tally(const struct study *study)
{
    struct tally tally = {0};
    for (size_t i = 0; i < study->experiment_count; i++) {
        for (size_t j = 0; j < study->experiments[i].check_count; j++) {
            const struct check *check = &study->experiments[i].checks[j];
            size_t *counts = check->added ? tally.added_verdicts : tally.verdicts;
            counts[check_verdict(check)]++;
        }
    }
    for (const struct run *run = study->runs; run < study->runs + study->run_count; run++) {
        tally.wrong_runs += run->is_wanted && run_went_wrong(run);
        tally.warned_runs += run_warning_count(run) > 0;
    }
    return tally;
}

static const char *count_verdicts(const size_t counts[VERDICT_COUNT], struct arena *arena)
{
    return arena_printf(arena, "%zu agree, %zu differ for a known reason, %zu fail, %zu skipped.",
                        counts[VERDICT_AGREES], counts[VERDICT_DIFFERS], counts[VERDICT_FAILS],
                        counts[VERDICT_SKIPPED]);
}

const char *tally_sentence(const struct tally *tally, struct arena *arena)
{
    size_t added_count = 0;
    for (size_t i = 0; i < VERDICT_COUNT; i++)
        added_count += tally->added_verdicts[i];
    const char *text = arena_printf(arena, "Checks: %s", count_verdicts(tally->verdicts, arena));
    if (added_count > 0)
        text = arena_printf(arena, "%s Added checks, which the source does not claim: %s", text,
                            count_verdicts(tally->added_verdicts, arena));
    if (tally->wrong_runs > 0)
        text =
            arena_printf(arena, "%s Runs that diverged or failed: %zu.", text, tally->wrong_runs);
    if (tally->warned_runs > 0)
        text = arena_printf(arena, "%s Runs with warnings: %zu.", text, tally->warned_runs);
    return text;
}

/* A check that fails by less than the resolution must not seem to have measured 0. */
static struct measured shown_value(const struct check *check)
{
    return check_verdict(check) == VERDICT_AGREES ? binding_show(&check->binding)
                                                  : binding_read(&check->binding);
}

static const char *claim_of(const struct check *check, struct arena *arena)
{
    return check->added ? arena_printf(arena, "Added: %s", check->claim) : check->claim;
}

static const char *bounds_text(const struct bounds *bounds, struct arena *arena)
{
    if (bounds->is)
        return bounds->is;
    if (bounds->min == bounds->max)
        return arena_printf(arena, "%.10g", bounds->min);
    if (isnan(bounds->min))
        return arena_printf(arena, "≤ %.10g", bounds->max);
    if (isnan(bounds->max))
        return arena_printf(arena, "≥ %.10g", bounds->min);
    return arena_printf(arena, "%.10g to %.10g", bounds->min, bounds->max);
}

static const char *label_of(const struct check *check)
{
    return check->label ? check->label : quantity_key(&check->measure.terms[TERM_VALUE]);
}

struct table findings_of_checks(const struct experiment *experiment, struct arena *arena)
{
    enum {
        CLAIM,
        STATED,
        LABEL,
        MEASURED,
        BOUNDS,
        VERDICT,
        WIDTH
    };
    static const char *const names[WIDTH] = {"Claim",  "Stated",    "Measure",
                                             "ofcnet", "Agrees if", "Verdict"};
    size_t count = experiment->check_count;
    const char **cells[WIDTH];
    for (size_t i = 0; i < WIDTH; i++)
        cells[i] = ARENA_NEW(arena, const char *, count);
    double *numbers = ARENA_NEW(arena, double, count);
    bool has_stated = false;
    for (size_t row = 0; row < count; row++) {
        const struct check *check = &experiment->checks[row];
        struct measured measured = shown_value(check);
        cells[CLAIM][row] = claim_of(check, arena);
        cells[STATED][row] = check->stated;
        cells[LABEL][row] = label_of(check);
        cells[MEASURED][row] = measured.text;
        cells[BOUNDS][row] = bounds_text(&check->bounds, arena);
        cells[VERDICT][row] = verdict_names[check_verdict(check)];
        numbers[row] = measured.number;
        has_stated |= check->stated != NULL;
    }

    struct column *columns = ARENA_NEW(arena, struct column, WIDTH);
    size_t width = 0;
    for (size_t i = 0; i < WIDTH; i++)
        if (i != STATED || has_stated)
            columns[width++] = (struct column){names[i], i == MEASURED ? numbers : NULL, cells[i]};
    return (struct table){columns, width, count};
}

const char *findings_explain(const struct check *check, struct arena *arena)
{
    return check_verdict(check) == VERDICT_DIFFERS
               ? arena_printf(arena, "\"%s\" This differs. %s", check->claim, check->why)
               : NULL;
}

struct table findings_of_table(const struct study_table *table, struct arena *arena)
{
    size_t count = table->runs.count;
    struct column *columns =
        ARENA_NEW(arena, struct column, table->column_count + 1 + CAVEAT_COLUMNS);
    const char **labels = ARENA_NEW(arena, const char *, count);
    for (size_t row = 0; row < count; row++)
        labels[row] = table->row_runs[row]->label;
    columns[0] = (struct column){"Run", .texts = labels};
    for (size_t i = 0; i < table->column_count; i++) {
        double *numbers = ARENA_NEW(arena, double, count);
        const char **texts = ARENA_NEW(arena, const char *, count);
        for (size_t row = 0; row < count; row++) {
            struct measured measured = binding_show(&table->columns[i].bindings[row]);
            numbers[row] = measured.number;
            texts[row] = measured.text;
        }
        columns[i + 1] = (struct column){table->columns[i].label, numbers, texts};
    }
    size_t width = table->column_count + 1;
    width += caveats_add_columns(&columns[width], table->row_runs, count, arena);
    return (struct table){columns, width, count};
}

struct table findings_of_runs(const struct study *study, struct arena *arena)
{
    enum {
        NAME,
        GRID,
        PLANT,
        LAW,
        DURATION,
        OUTCOME,
        WIDTH
    };
    static const char *const names[WIDTH] = {"Run", "Grid", "Plant", "Law", "Length", "Outcome"};
    struct column *columns = ARENA_NEW(arena, struct column, WIDTH + CAVEAT_COLUMNS);
    const struct run **runs = ARENA_NEW(arena, const struct run *, study->run_count);
    const char **cells[WIDTH];
    for (size_t i = 0; i < WIDTH; i++) {
        cells[i] = ARENA_NEW(arena, const char *, study->run_count);
        columns[i] = (struct column){names[i], .texts = cells[i]};
    }
    size_t row = 0;
    for (const struct run *run = study->runs; run < study->runs + study->run_count; run++) {
        if (!run->is_wanted)
            continue;
        runs[row] = run;
        cells[NAME][row] = run->name;
        cells[GRID][row] = run->scenario->grid.name;
        cells[PLANT][row] = plant_names[run->scenario->plant];
        cells[LAW][row] = run->scenario->control.law_name;
        cells[DURATION][row] = arena_printf(arena, "%.10g s", run->scenario->duration_s);
        cells[OUTCOME][row++] =
            arena_printf(arena, "%s %s", json_member_text(run->result, "outcome"),
                         json_member_text(run->result, "failure"));
    }
    return (struct table){columns, WIDTH + caveats_add_columns(&columns[WIDTH], runs, row, arena),
                          row};
}

static void write_check(struct json_writer *writer, const struct experiment *experiment,
                        const struct check *check)
{
    struct measured measured = binding_read(&check->binding);
    enum verdict verdict = check_verdict(check);
    json_open_object(writer, NULL);
    json_text(writer, "experiment", experiment->name);
    json_text(writer, "claim", check->claim);
    json_text(writer, "stated", check->stated);
    json_boolean(writer, "added", check->added);
    json_text(writer, "label", label_of(check));
    if (measured.text)
        json_text(writer, "value", measured.text);
    else
        json_number(writer, "value", measured.number);
    json_boolean(writer, "is_round_off", measured.is_round_off);
    json_number(writer, "min", check->bounds.min);
    json_number(writer, "max", check->bounds.max);
    json_text(writer, "is", check->bounds.is);
    json_text(writer, "verdict", verdict_names[verdict]);
    json_text(writer, "why", verdict == VERDICT_DIFFERS ? check->why : NULL);
    json_close_object(writer);
}

void findings_write_json(const struct study *study, struct buffer *out)
{
    struct json_writer writer = {.out = out, .indent_depth = JSON_INDENT_DEPTH};
    struct tally tally = findings_tally(study);
    json_open_object(&writer, NULL);
    json_integer(&writer, "format", STUDY_FORMAT);
    json_text(&writer, "title", study->title);
    json_boolean(&writer, "passed", tally_passes(&tally));
    json_open_array(&writer, "checks");
    for (size_t i = 0; i < study->experiment_count; i++)
        for (size_t j = 0; j < study->experiments[i].check_count; j++)
            write_check(&writer, &study->experiments[i], &study->experiments[i].checks[j]);
    json_close_array(&writer);
    json_open_object(&writer, "runs");
    for (size_t i = 0; i < study->run_count; i++)
        if (study->runs[i].is_wanted)
            json_tree(&writer, study->runs[i].name, study->runs[i].result);
    json_close_object(&writer);
    json_close_object(&writer);
    buffer_append_text(out, "\n");
}

static void print_check(FILE *out, const struct check *check, struct arena *arena)
{
    struct measured measured = binding_read(&check->binding);
    struct short_number room;
    const char *value =
        table_cell(&(struct column){NULL, &measured.number, &measured.text}, 0, &room);
    enum verdict verdict = check_verdict(check);
    fprintf(out, "  %-8s %s\n", verdict_names[verdict], claim_of(check, arena));
    if (verdict != VERDICT_AGREES)
        fprintf(out, "           %s: %s (agrees if %s)\n", label_of(check), value,
                bounds_text(&check->bounds, arena));
}

void findings_print(const struct study *study, FILE *out)
{
    struct arena arena = {0};
    for (size_t i = 0; i < study->experiment_count; i++) {
        fprintf(out, "%s\n", study->experiments[i].title);
        for (size_t j = 0; j < study->experiments[i].check_count; j++)
            print_check(out, &study->experiments[i].checks[j], &arena);
        struct names caveats = caveats_of(study, &study->experiments[i], &arena);
        for (size_t j = 0; j < caveats.count; j++)
            fprintf(out, "  %s\n", caveats.at[j]);
    }
    struct tally tally = findings_tally(study);
    fprintf(out, "\n%s\n", tally_sentence(&tally, &arena));
    arena_release(&arena);
}
