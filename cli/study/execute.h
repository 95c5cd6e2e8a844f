/* Runs a study's scenarios, and records the traces that its experiments need. */
#pragma once

#include "cli/batch/pool.h"
#include "cli/study/study.h"

/* Gives each wanted run its result and traces. A run that diverges or fails is no error here. */
bool study_execute(struct study *study, const struct pool_options *options, struct error *error);
