#include "cli/compose/yaml.h"

#include <stdint.h>

#include "common/base/text.h"

enum {
    CONTINUATION_MASK = 0xc0,
    CONTINUATION_BITS = 6,
    ASCII_MASK = 0x7f,
};

static uint32_t take_code_point(const unsigned char **text)
{
    const unsigned char *bytes = *text;
    int length = 1;
    while (text_is_continuation((char)bytes[length]))
        length++;

    uint32_t code = bytes[0] & (uint32_t)(length == 1 ? ASCII_MASK : ASCII_MASK >> length);
    for (int i = 1; i < length; i++)
        code = code << CONTINUATION_BITS | (uint32_t)(bytes[i] & ~CONTINUATION_MASK);
    *text += length;
    return code;
}

/* All but plain ASCII is escaped: YAML takes some letters for line breaks, and forbids others. */
void yaml_append_text(struct buffer *out, const char *text)
{
    buffer_append_text(out, "\"");
    for (const unsigned char *rest = (const unsigned char *)text; *rest;) {
        uint32_t code = take_code_point(&rest);
        if (code == '$')
            buffer_append_text(out, "$$");
        else if (code == '"' || code == '\\')
            buffer_printf(out, "\\%c", (int)code);
        else if (code >= ' ' && code <= '~')
            buffer_printf(out, "%c", (int)code);
        else
            buffer_printf(out, code <= UINT16_MAX ? "\\u%04x" : "\\U%08x", code);
    }
    buffer_append_text(out, "\"");
}
