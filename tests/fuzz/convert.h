/* The way from a case that has been read to a checked grid, which three targets share. */
#pragma once

#include "common/base/text.h"
#include "common/model/grid.h"
#include "readers/case/convert.h"
#include "readers/case/island.h"
#include "tests/fuzz/target.h"

/* `choice`, which is the input's length, picks the rules. */
static inline void convert(struct power_case *source, size_t choice)
{
    struct import_rules rules = default_import_rules;
    rules.costs = (enum cost_rule)(choice % (COSTS_FILE + 1));
    rules.rebalance = choice % 2 == 0;
    rules.keeps_machines = choice % 4 == 0;

    struct arena arena = {0};
    struct error error;
    struct grid grid = {0};
    cJSON *document = case_to_grid(source, &rules);
    schema_read(&grid_schema, document, &grid, &(struct reading){.arena = &arena}, &error);
    cJSON_Delete(document);
    arena_release(&arena);
}
