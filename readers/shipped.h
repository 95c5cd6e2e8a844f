/* The scenarios, grids and studies that come with ofcnet, so that they work from any folder. */
#pragma once

#include "readers/scenario.h"

/*
 * `name` itself if such a file exists. Otherwise the shipped file that it names, if any:
 * "distributed", "distributed.json" and "configs/distributed.json" all do.
 */
const char *shipped_find(struct arena *arena, const char *name);

/* scenario_load() of shipped_find(). */
struct scenario *shipped_load(const char *name, const struct word_list *settings,
                              struct error *error);
