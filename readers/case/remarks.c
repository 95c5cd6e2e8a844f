#include "readers/case/remarks.h"

#include <string.h>

#include "common/base/text.h"

enum {
    MOST_NAMED = 6
};

struct remark {
    struct remark *next;
    char *text;
    char *names[MOST_NAMED];
    size_t count;
};

void remark(struct remarks *remarks, const char *text, const char *format, ...)
{
    struct remark **link = &remarks->first;
    while (*link && strcmp((*link)->text, text) != 0)
        link = &(*link)->next;
    if (!*link) {
        *link = ARENA_NEW(&remarks->arena, struct remark, 1);
        (*link)->text = arena_printf(&remarks->arena, "%s", text);
    }

    struct remark *kind = *link;
    if (kind->count < MOST_NAMED) {
        va_list arguments;
        va_start(arguments, format);
        kind->names[kind->count] = arena_vprintf(&remarks->arena, format, arguments);
        va_end(arguments);
    }
    kind->count++;
}

void remarks_write(const struct remarks *remarks, struct buffer *lines)
{
    for (const struct remark *kind = remarks->first; kind; kind = kind->next) {
        size_t start = lines->length;
        buffer_append_text(lines, kind->text);
        for (size_t i = 0; i < kind->count && i < MOST_NAMED; i++)
            buffer_printf(lines, "%s%s", i == 0 ? ": " : ", ", kind->names[i]);
        if (kind->count > MOST_NAMED)
            buffer_printf(lines, " and %zu more", kind->count - MOST_NAMED);
        text_make_printable(lines->bytes + start);
        buffer_append_text(lines, "\n");
    }
}

void remarks_release(struct remarks *remarks)
{
    arena_release(&remarks->arena);
}
