/*
 * What qualifies a study's results: its runs' warnings, broken line limits, and the optimum's
 * basis.
 */
#pragma once

#include "cli/render/table.h"
#include "cli/study/study.h"

enum {
    CAVEAT_COLUMNS = 2 /* at most */
};

size_t run_warning_count(const struct run *run);

/* Sentences: the warnings of the experiment's runs, and how its optimum is posed. */
struct names caveats_of(const struct study *study, const struct experiment *experiment,
                        struct arena *arena);

/* "Limits held" if any of the runs limits a line, and "Warnings" if any has one. Says how many. */
size_t caveats_add_columns(struct column *columns, const struct run *const *runs, size_t count,
                           struct arena *arena);
