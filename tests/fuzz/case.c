/* A MATPOWER case, through to a checked grid. The input's length picks the rules. */
#include "common/base/text.h"
#include "common/model/grid.h"
#include "readers/case/convert.h"
#include "readers/matpower/tables.h"
#include "tests/fuzz/target.h"

static void convert(const struct power_case *source, size_t choice)
{
    struct import_rules rules = default_import_rules;
    rules.costs = (enum cost_rule)(choice % (COSTS_FILE + 1));
    rules.rebalance = choice % 2 == 0;

    struct buffer notes = {0};
    struct arena arena = {0};
    struct error error;
    struct grid grid = {0};
    cJSON *document = case_to_grid(source, &rules, &notes);
    schema_read(&grid_schema, document, &grid, &(struct reading){.arena = &arena}, &error);
    cJSON_Delete(document);
    arena_release(&arena);
    buffer_release(&notes);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct buffer text = {0};
    struct error error;
    struct power_case source = {0};
    buffer_append(&text, data, size);
    if (text_decode(&text, &error) && case_parse(&source, text.bytes, text.length, &error))
        convert(&source, size);
    case_release(&source);
    buffer_release(&text);
    return 0;
}
