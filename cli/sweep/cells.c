#include "cli/sweep/cells.h"

#include <stdlib.h>
#include <string.h>

#include "cli/batch/result.h"

static int ascending(const void *first, const void *second)
{
    double first_value = *(const double *)first;
    double second_value = *(const double *)second;
    return (first_value > second_value) - (first_value < second_value);
}

static size_t count_outcome(const struct rows *rows, size_t cell, const char *outcome)
{
    size_t seed_count = (size_t)rows->plan->seed_count;
    size_t count = 0;
    for (size_t i = 0; i < seed_count; i++)
        count += row_has_outcome(&rows->of_run[cell * seed_count + i], outcome);
    return count;
}

static const char *reason_for_none(const struct rows *rows, size_t cell, const char *metric)
{
    const char *const early_ends[] = {outcome_names[OUTCOME_DIVERGED], OUTCOME_FAILED_NAME};
    for (size_t i = 0; i < COUNT_OF(early_ends); i++)
        if (2 * count_outcome(rows, cell, early_ends[i]) >= (size_t)rows->plan->seed_count)
            return early_ends[i];
    return result_word_for_null(metric);
}

static struct medians find_medians(const struct rows *rows, const char *metric, struct arena *arena)
{
    const struct plan *plan = rows->plan;
    size_t key = plan_find_key(plan, metric);
    size_t seed_count = (size_t)plan->seed_count;
    double *values = ARENA_NEW(arena, double, seed_count);
    struct medians medians = {
        ARENA_NEW(arena, double, plan->cell_count),
        ARENA_NEW(arena, const char *, plan->cell_count),
        ARENA_NEW(arena, size_t, plan->cell_count),
    };
    for (size_t cell = 0; cell < plan->cell_count; cell++) {
        for (size_t i = 0; i < seed_count; i++) {
            const struct row *row = &rows->of_run[cell * seed_count + i];
            bool is_whole = !row_has_outcome(row, outcome_names[OUTCOME_DIVERGED]);
            values[i] = is_whole ? given_or(row_number(row, key), INFINITY) : INFINITY;
            medians.missing_counts[cell] += values[i] == INFINITY;
        }
        qsort(values, seed_count, sizeof *values, ascending);
        medians.values[cell] = (values[(seed_count - 1) / 2] + values[seed_count / 2]) / 2;
        if (!isfinite(medians.values[cell]))
            medians.reasons[cell] = reason_for_none(rows, cell, metric);
    }
    return medians;
}

static struct column column_of_axis(const struct plan *plan, const struct sweep_axis *axis,
                                    struct arena *arena)
{
    const char **values = ARENA_NEW(arena, const char *, plan->cell_count);
    for (size_t cell = 0; cell < plan->cell_count; cell++)
        values[cell] = axis_value(axis, cell);
    return (struct column){axis->key, .texts = values};
}

static struct column column_of_outcome(const struct rows *rows, const char *outcome,
                                       struct arena *arena)
{
    double *counts = ARENA_NEW(arena, double, rows->plan->cell_count);
    for (size_t cell = 0; cell < rows->plan->cell_count; cell++)
        counts[cell] = (double)count_outcome(rows, cell, outcome);
    return (struct column){outcome, counts};
}

struct cells cells_sum_up(const struct rows *rows, struct arena *arena)
{
    const struct plan *plan = rows->plan;
    const struct word_list *metrics = &plan->metrics;
    const char *const outcomes[] = {outcome_names[OUTCOME_RESTORED],
                                    outcome_names[OUTCOME_NOT_RESTORED],
                                    outcome_names[OUTCOME_DIVERGED], OUTCOME_FAILED_NAME};
    struct column *columns =
        ARENA_NEW(arena, struct column, plan->axis_count + COUNT_OF(outcomes) + metrics->count);
    struct cells cells = {ARENA_NEW(arena, struct medians, metrics->count)};
    size_t width = 0;
    for (size_t i = 0; i < plan->axis_count; i++)
        columns[width++] = column_of_axis(plan, &plan->axes[i], arena);
    for (size_t i = 0; i < COUNT_OF(outcomes); i++)
        columns[width++] = column_of_outcome(rows, outcomes[i], arena);
    for (size_t i = 0; i < metrics->count; i++) {
        cells.of_metric[i] = find_medians(rows, metrics->words[i], arena);
        columns[width++] = (struct column){metrics->words[i], cells.of_metric[i].values,
                                           cells.of_metric[i].reasons};
    }
    for (size_t cell = 0; cell < plan->cell_count; cell++)
        cells.failed_count += count_outcome(rows, cell, OUTCOME_FAILED_NAME);
    cells.table = (struct table){columns, width, plan->cell_count};
    return cells;
}
