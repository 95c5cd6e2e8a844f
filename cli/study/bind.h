/* Ties a study's figures, tables and checks to its runs, and so finds what each run must record. */
#pragma once

#include "cli/study/study.h"

/* The scenarios must be loaded. If `only` names any experiments, the others are dropped. */
bool study_bind(struct study *study, const struct word_list *only, struct error *error);
