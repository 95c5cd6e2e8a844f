/* The scenarios, grids and studies that come with ofcnet, so that they work from any folder. */
#pragma once

#include "readers/scenario.h"

/*
 * `name` itself if such a file exists. Otherwise the shipped file that it names, if any:
 * "distributed", "distributed.json" and "configs/distributed.json" all do. A grid or a study needs
 * no folder either: "ieee39", "paper".
 */
const char *shipped_find(struct arena *arena, const char *name);

/*
 * The grid that the file `holder` means by `name`: the file beside it, or else a shipped grid. Only
 * a bare name finds one, so that it never stands in for a user's own file that has gone missing.
 */
const char *shipped_find_grid(struct arena *arena, const char *holder, const char *name);

/*
 * If there is no file at `path`, and it looks like a shipped grid, adds their names to the error.
 */
void shipped_suggest_grids(const char *path, struct error *error);

/* scenario_load() of shipped_find(). */
struct scenario *shipped_load(const char *name, const struct word_list *settings,
                              struct error *error);
