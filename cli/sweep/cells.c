#include "cli/sweep/cells.h"

#include "cli/batch/reading.h"
#include "cli/batch/result.h"

enum {
    CAVEAT_COLUMNS = 2
};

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

/* How many of the cell's runs have this number under the key. */
static size_t count_value(const struct rows *rows, size_t cell, const char *key, double value)
{
    size_t seed_count = (size_t)rows->plan->seed_count;
    size_t index = plan_find_key(rows->plan, key);
    size_t count = 0;
    for (size_t i = 0; i < seed_count; i++)
        count += row_number(&rows->of_run[cell * seed_count + i], index) == value;
    return count;
}

static struct medians find_medians(const struct rows *rows, const char *metric, struct arena *arena)
{
    const struct plan *plan = rows->plan;
    size_t key = plan_find_key(plan, metric);
    size_t seed_count = (size_t)plan->seed_count;
    double *values = ARENA_NEW(arena, double, seed_count);
    struct medians medians = {
        .values = ARENA_NEW(arena, double, plan->cell_count),
        .lows = ARENA_NEW(arena, double, plan->cell_count),
        .highs = ARENA_NEW(arena, double, plan->cell_count),
        .reasons = ARENA_NEW(arena, const char *, plan->cell_count),
        .missing_counts = ARENA_NEW(arena, size_t, plan->cell_count),
    };
    for (size_t cell = 0; cell < plan->cell_count; cell++) {
        for (size_t i = 0; i < seed_count; i++) {
            const struct row *row = &rows->of_run[cell * seed_count + i];
            bool is_whole = !row_has_outcome(row, outcome_names[OUTCOME_DIVERGED]);
            double value = is_whole ? given_or(row_number(row, key), INFINITY) : INFINITY;
            values[i] = fabs(value) < key_resolution(metric) ? 0 : value;
            medians.has_round_off |= values[i] != value;
            medians.missing_counts[cell] += value == INFINITY;
        }
        struct spread spread = spread_of(values, seed_count);
        medians.values[cell] = spread.median;
        medians.lows[cell] = spread.low;
        medians.highs[cell] = spread.high;
        if (!isfinite(spread.median))
            medians.reasons[cell] = reason_for_none(rows, cell, metric);
        medians.is_linearised |=
            key_needs_optimum(metric) && count_value(rows, cell, LINEARISED_KEY, true) > 0;
    }
    return medians;
}

static void find_warnings(struct cells *cells, const struct rows *rows, struct arena *arena)
{
    const struct plan *plan = rows->plan;
    cells->warned_counts = ARENA_NEW(arena, double, plan->cell_count);
    cells->warnings = ARENA_NEW(arena, const char *, plan->cell_count);
    for (size_t run = 0; run < plan->run_count; run++) {
        const char *warnings = row_warnings(&rows->of_run[run], plan, arena);
        size_t cell = plan_cell_of(plan, run);
        if (!warnings)
            continue;
        if (!cells->warnings[cell])
            cells->warnings[cell] = warnings;
        cells->warned_counts[cell]++;
        cells->warned_count++;
    }
}

static struct column column_of_broken_limits(const struct rows *rows, struct arena *arena)
{
    double *counts = ARENA_NEW(arena, double, rows->plan->cell_count);
    for (size_t cell = 0; cell < rows->plan->cell_count; cell++)
        counts[cell] = (double)count_value(rows, cell, "limits_held", false);
    return (struct column){"limits_not_held", counts};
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
        ARENA_NEW(arena, struct column,
                  plan->axis_count + COUNT_OF(outcomes) + metrics->count + CAVEAT_COLUMNS);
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
    find_warnings(&cells, rows, arena);
    columns[width++] = column_of_broken_limits(rows, arena);
    columns[width++] = (struct column){"warned", cells.warned_counts};
    for (size_t cell = 0; cell < plan->cell_count; cell++)
        cells.failed_count += count_outcome(rows, cell, OUTCOME_FAILED_NAME);
    cells.table = (struct table){columns, width, plan->cell_count};
    return cells;
}
