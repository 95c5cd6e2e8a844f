/*
 * What an import changed or left out, gathered by kind so that a large case still gives few lines:
 *
 *     saturation is left out: G1, G2, G3, G4, G5, G6 and 103 more
 */
#pragma once

#include "common/base/buffer.h"
#include "common/base/memory.h"

/* Zeroed remarks are empty and ready. */
struct remarks {
    struct arena arena;
    struct remark *first;
};

/* Adds one more thing, which `format` names, to those that the remark is about. */
PRINTF_LIKE(3) void remark(struct remarks *remarks, const char *text, const char *format, ...);

/* Appends a line of printable text for each kind, in the order in which they first came up. */
void remarks_write(const struct remarks *remarks, struct buffer *lines);

void remarks_release(struct remarks *remarks);
