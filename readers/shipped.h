/* The scenarios, grids and studies that come with ofcnet, so that they work from any folder. */
#pragma once

#include "readers/scenario.h"

/* The row of an option table that collects --set for scenario_open(). */
#define SET_OPTION(settings) \
    ROW("set", "KEY=VALUE", "change one value of the scenario; may be repeated", .list = (settings))

/*
 * `name` itself if such a file exists. Otherwise the shipped file that it names, if any:
 * "distributed", "distributed.json" and "configs/distributed.json" all do.
 */
const char *shipped_find(struct arena *arena, const char *name);

/* scenario_load() of shipped_find(). Logs the error if it fails. */
struct scenario *scenario_open(const char *name, const struct word_list *settings);
