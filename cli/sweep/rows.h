/*
 * A sweep's runs.csv. Each row is appended as its run ends, so even a killed sweep keeps it. At the
 * end the file is put in order, which makes it the same for any number of workers.
 */
#pragma once

#include <stdio.h>

#include "cli/render/folder.h"
#include "cli/sweep/plan.h"

#define SWEEP_ROWS_NAME "runs.csv"

struct row {
    const char *line;    /* NULL until the run has ended */
    const char *results; /* within the line: the outcome, and what follows it */
};

struct rows {
    const struct plan *plan;
    struct folder *folder;
    struct row *of_run;
    size_t count; /* that have ended */
    FILE *file;
};

/* With `resume`, takes up the rows that the same sweep left in the folder. */
bool rows_open(struct rows *rows, const struct plan *plan, struct folder *folder, bool resume,
               struct error *error);
bool rows_add(struct rows *rows, size_t run, const cJSON *result, struct error *error);
bool rows_close(struct rows *rows, struct error *error);

/* These read the row's text, so a resumed sweep sums up exactly as an unbroken one does. */
bool row_has_outcome(const struct row *row, const char *outcome);
double row_number(const struct row *row, size_t key); /* NaN if the cell is empty */

/* Its sentences as one text; NULL if the run has none. */
const char *row_warnings(const struct row *row, const struct plan *plan, struct arena *arena);
