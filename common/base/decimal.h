/* Numbers as printf() writes them, but several times faster: a telemetry frame has a thousand. */
#pragma once

#include "common/base/buffer.h"

/* Appends the same text as "%lld". */
void decimal_append_integer(struct buffer *out, int64_t integer);

/* Appends the same text as "%.*g". `digits` is at least 1. */
void decimal_append_rounded(struct buffer *out, double number, int digits);
