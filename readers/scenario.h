/* Reads scenarios; docs/formats.md has the format. To run one, see laws/choice.h next. */
#pragma once

#include "common/base/options.h"
#include "common/model/scenario.h"

extern const struct schema scenario_schema;

/* Reads a file, then applies `settings`, which are KEY=VALUE words and may be NULL. */
struct scenario *scenario_load(const char *path, const struct word_list *settings,
                               struct error *error);

/*
 * The same from a document, which it takes over. Errors name `source`. Paths are relative to the
 * file `holder`; if that is NULL, the document may name no file.
 */
struct scenario *scenario_from_json(cJSON *document, const char *source, const char *holder,
                                    const struct word_list *settings, struct error *error);
