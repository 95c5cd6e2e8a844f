/* Writes a finished sweep's cells.csv, its figures, and the page that shows them. */
#pragma once

#include "cli/sweep/cells.h"

#define SWEEP_REPORT_NAME "report.html"

struct sweep_report {
    const struct plan *plan;
    struct folder *folder;
    bool has_no_figures;
    const char *command; /* shown in the report */
};

/* Before the runs: fails if a file would be lost. */
bool sweep_report_claim(const struct sweep_report *report, struct error *error);

bool sweep_report_write(const struct sweep_report *report, const struct cells *cells,
                        struct error *error);

/* Appends what a reader of the cells must know, as sentences on lines of their own. */
void sweep_write_caveats(const struct plan *plan, const struct cells *cells, struct buffer *out);
