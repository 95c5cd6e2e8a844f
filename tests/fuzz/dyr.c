/* A PSS/E DYR file for a case of three generators, through to a checked grid. */
#include <stdlib.h>

#include "readers/psse/dyr.h"
#include "readers/psse/raw.h"
#include "tests/fuzz/convert.h"

static const char raw[] = "0, 100, 33, 0, 0, 60\n\n\n"
                          "1,'A',230,3\n2,'B',230,2\n0\n"
                          "2,'1',1,1,1,150,20\n0\n0\n"
                          "1,'1',100,0,,,,,200,0,0.25\n"
                          "2,'1',30,0,,,,,50,0,0.3,,,,,,60,0\n"
                          "2,'W',20\n0\n"
                          "1,2,'1',0.01,0.1\nQ\n";

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct buffer text = {0};
    struct error error;
    struct power_case source = {0};
    if (!raw_parse(&source, raw, sizeof raw - 1, &error) || !case_keep_island(&source, 0, &error))
        abort();
    buffer_append(&text, data, size);
    if (text_decode(&text, &error) && dyr_parse(&source, text.bytes, text.length, &error))
        convert(&source, size);
    case_release(&source);
    buffer_release(&text);
    return 0;
}
