/* A PSS/E RAW file, through to a checked grid. */
#include "readers/psse/raw.h"
#include "tests/fuzz/convert.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct buffer text = {0};
    struct error error;
    struct power_case source = {0};
    buffer_append(&text, data, size);
    if (text_decode(&text, &error) && raw_parse(&source, text.bytes, text.length, &error) &&
        (case_keep_island(&source, 0, &error) || case_keep_island(&source, 1, &error)))
        convert(&source, size);
    case_release(&source);
    buffer_release(&text);
    return 0;
}
