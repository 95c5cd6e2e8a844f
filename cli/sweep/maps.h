/* A sweep's heat maps, its cells.csv, and the page that shows them. */
#pragma once

#include "cli/sweep/cells.h"

#define SWEEP_REPORT_NAME "report.html"

struct maps {
    const struct plan *plan;
    struct folder *folder;
    bool has_no_figures;
    const char *command; /* shown in the report */
};

/* Before the runs: fails if a file would be lost. */
bool maps_claim(const struct maps *maps, struct error *error);

bool maps_write(const struct maps *maps, const struct cells *cells, struct error *error);
