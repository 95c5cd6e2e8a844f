/* What a finished study found: as tables, as JSON, and as text for a terminal. */
#pragma once

#include <stdio.h>

#include "cli/render/table.h"
#include "cli/study/study.h"

struct tally {
    size_t verdicts[VERDICT_COUNT];       /* of the source's claims */
    size_t added_verdicts[VERDICT_COUNT]; /* of the checks that the study adds to them */
    size_t warned_runs;
    size_t wrong_runs;
};

struct tally findings_tally(const struct study *study);

static inline bool tally_passes(const struct tally *tally)
{
    return tally->verdicts[VERDICT_FAILS] == 0 && tally->added_verdicts[VERDICT_FAILS] == 0 &&
           tally->wrong_runs == 0;
}

/* The tables and texts live in `arena`. */
const char *tally_sentence(const struct tally *tally, struct arena *arena);
struct table findings_of_checks(const struct experiment *experiment, struct arena *arena);
struct table findings_of_table(const struct study_table *table, struct arena *arena);
struct table findings_of_runs(const struct study *study, struct arena *arena);

/* Why the check differs from its claim, as a paragraph; NULL if it does not. */
const char *findings_explain(const struct check *check, struct arena *arena);

void findings_write_json(const struct study *study, struct buffer *out);
void findings_print(const struct study *study, FILE *out);
