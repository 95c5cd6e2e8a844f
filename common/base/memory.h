/*
 * Allocation. Inputs have stated size limits, so running out of memory is no outcome to recover
 * from: these functions end the process with a message, and never return NULL.
 */
#pragma once

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>

#include "common/base/basics.h"

/* Zeroed memory, released with free(). */
__attribute__((returns_nonnull)) void *allocate(size_t count, size_t size);
__attribute__((returns_nonnull)) void *reallocate(void *memory, size_t count, size_t size);

/* For what a library allocates: the first returns its argument, or calls the second for NULL. */
__attribute__((returns_nonnull)) void *allocated(void *memory);
_Noreturn void out_of_memory(void);

/* The most bytes that this process could have: the machine's, its container's or `ulimit -v`. */
double memory_limit(void);

/* Owns many allocations that share one lifetime. A zeroed arena is empty and ready. */
struct arena {
    struct arena_block *blocks;

    /*
     * If set, allocations lie side by side in huge pages, in the order in which they were made. A
     * loop that walks through megabytes of them then waits far less for memory.
     */
    bool is_packed;
    char *spare; /* the rest of the newest page */
    size_t spare_size;
};

/* Zeroed memory that lives until arena_release(). */
__attribute__((returns_nonnull)) void *arena_allocate(struct arena *arena, size_t count,
                                                      size_t size);
#define ARENA_NEW(arena, type, count) ((type *)arena_allocate(arena, count, sizeof(type)))

PRINTF_LIKE(2) char *arena_printf(struct arena *arena, const char *format, ...);
char *arena_vprintf(struct arena *arena, const char *format, va_list arguments);
void arena_release(struct arena *arena);
