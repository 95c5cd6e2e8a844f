/* A scenario with its grid in place. It may name no file, so the fuzzer opens none. */
#include <stdlib.h>

#include "common/base/text.h"
#include "common/json/parse.h"
#include "laws/choice.h"
#include "tests/fuzz/target.h"

static struct scenario *parse(const struct buffer *text)
{
    struct error error;
    cJSON *document = json_parse(text->bytes, text->length, &error);
    return document ? scenario_with_law(scenario_from_json(document, "input", NULL, NULL, &error),
                                        NULL, &error)
                    : NULL;
}

/* Recordings and clusters carry the document, so it must read back. */
static void check_document(const struct scenario *scenario)
{
    struct buffer text = {0};
    json_append_tree(&text, scenario->document);
    struct scenario *copy = parse(&text);
    if (!copy)
        abort();
    scenario_destroy(copy);
    buffer_release(&text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct buffer text = {0};
    struct error error;
    buffer_append(&text, data, size);
    struct scenario *scenario = text_decode(&text, &error) ? parse(&text) : NULL;
    if (scenario)
        check_document(scenario);
    scenario_destroy(scenario);
    buffer_release(&text);
    return 0;
}
