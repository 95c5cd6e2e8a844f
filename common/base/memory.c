#include "common/base/memory.h"

#include <stdio.h>
#include <stdlib.h>

/* One block per allocation, so that AddressSanitizer sees the bounds of each. */
struct arena_block {
    struct arena_block *next;
    max_align_t bytes[];
};

_Noreturn void out_of_memory(void)
{
    fputs("out of memory\n", stderr);
    _Exit(EXIT_FAILED);
}

/* At least 1, because the C library may answer a request for nothing with NULL. */
static size_t total_size(size_t count, size_t size)
{
    size_t total = 0;
    if (__builtin_mul_overflow(count, size, &total) || total > SIZE_MAX / 2)
        out_of_memory();
    return total > 0 ? total : 1;
}

void *allocated(void *memory)
{
    if (!memory)
        out_of_memory();
    return memory;
}

void *allocate(size_t count, size_t size)
{
    return allocated(calloc(1, total_size(count, size)));
}

void *reallocate(void *memory, size_t count, size_t size)
{
    return allocated(realloc(memory, total_size(count, size)));
}

void *arena_allocate(struct arena *arena, size_t count, size_t size)
{
    struct arena_block *block = allocate(1, sizeof *block + total_size(count, size));
    block->next = arena->blocks;
    arena->blocks = block;
    return block->bytes;
}

char *arena_vprintf(struct arena *arena, const char *format, va_list arguments)
{
    va_list trial;
    va_copy(trial, arguments);
    size_t size = (size_t)vsnprintf(NULL, 0, format, trial) + 1;
    va_end(trial);

    char *text = ARENA_NEW(arena, char, size);
    vsnprintf(text, size, format, arguments);
    return text;
}

char *arena_printf(struct arena *arena, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = arena_vprintf(arena, format, arguments);
    va_end(arguments);
    return text;
}

void arena_release(struct arena *arena)
{
    /* The arena itself may live in one of its blocks. */
    struct arena_block *block = arena->blocks;
    arena->blocks = NULL;
    while (block) {
        struct arena_block *next = block->next;
        free(block);
        block = next;
    }
}
