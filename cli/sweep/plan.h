/*
 * The runs of a sweep. A cell is one combination of the varied values, and has a run for each
 * seed. Runs are numbered as nested loops would: the first axis outermost, the seed innermost.
 */
#pragma once

#include "common/model/scenario.h"
#include "readers/scenario.h"

enum {
    SWEEP_MAX_AXES = 8,
    SWEEP_MAX_CELLS = 10000,
    SWEEP_MAX_RUNS = 1000000,
    SWEEP_MAX_KEYS = 2 * WORD_LIST_CAPACITY,
};

struct sweep_axis {
    const char *key;
    const char **values;
    size_t count;
    const double *numbers; /* NULL unless the values are two or more different numbers */
    size_t stride;         /* from one of its values to the next, in cells */
};

struct plan {
    /* From the command line. */
    const char *path;
    struct word_list settings;
    struct word_list variations; /* KEY=VALUE,VALUE,... */
    struct word_list labels;     /* KEY=TEXT and KEY:VALUE=TEXT */
    struct word_list metrics;    /* keys of the summary to draw */
    int seed_count;

    struct arena arena;
    cJSON *document;        /* read once, so that editing the file cannot change a running sweep */
    struct scenario *first; /* of the first run */
    struct sweep_axis axes[SWEEP_MAX_AXES];
    size_t axis_count;
    size_t cell_count;
    const char **laws; /* the name of the law in each cell */
    size_t run_count;
    const char *keys[SWEEP_MAX_KEYS]; /* the numbers of the summary that a row holds */
    size_t key_count;
};

/* Loads every cell's scenario, so that a bad value is found before anything runs. */
bool plan_complete(struct plan *plan, struct error *error);
void plan_release(struct plan *plan);

static inline size_t axis_index(const struct sweep_axis *axis, size_t cell)
{
    return cell / axis->stride % axis->count;
}

static inline const char *axis_value(const struct sweep_axis *axis, size_t cell)
{
    return axis->values[axis_index(axis, cell)];
}

static inline size_t plan_cell_of(const struct plan *plan, size_t run)
{
    return run / (size_t)plan->seed_count;
}

/* Seeds count up from the scenario's own. */
int64_t plan_seed_of(const struct plan *plan, size_t run);

struct scenario *plan_scenario(const struct plan *plan, size_t run, struct error *error);

/* Where `key` is among the plan's keys; NO_INDEX if it is not. */
size_t plan_find_key(const struct plan *plan, const char *key);

/* As JSON. Two sweeps with the same text have the same rows. */
void plan_write(const struct plan *plan, struct buffer *out);
