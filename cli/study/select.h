/* Finds the units, buses or lines that "of" names, and has the run record a signal for each. */
#pragma once

#include "cli/study/study.h"

bool select_traces(struct study *study, struct run *run, const struct signal *signal,
                   const struct names *of, struct selection *selection, struct error *error);
