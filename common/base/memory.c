#include "common/base/memory.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

enum {
    LONGEST_LIMIT = 32,
    CACHE_LINE_SIZE = 64,
    HUGE_PAGE_SIZE = 2 << 20,
    PACKED_BLOCK_SIZE = 16 * HUGE_PAGE_SIZE, /* what is never touched takes no memory */
};

/* AddressSanitizer sees the bounds of an allocation only if that has a block of its own. */
#ifdef __SANITIZE_ADDRESS__
#define CAN_PACK false
#else
#define CAN_PACK true
#endif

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

/* Infinite if the file is missing or holds no number, as when it says "max". */
static double read_limit(const char *path)
{
    char text[LONGEST_LIMIT] = "";
    FILE *file = fopen(path, "re");
    if (!file)
        return INFINITY;
    double limit = fgets(text, sizeof text, file) ? strtod(text, NULL) : 0;
    fclose(file);
    return limit > 0 ? limit : INFINITY;
}

/* A container sees its own control group at the root, in version 2 or 1. */
double memory_limit(void)
{
    struct rlimit own = {RLIM_INFINITY, RLIM_INFINITY};
    getrlimit(RLIMIT_AS, &own);
    double machine = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    double container = at_most(read_limit("/sys/fs/cgroup/memory.max"),
                               read_limit("/sys/fs/cgroup/memory/memory.limit_in_bytes"));
    return at_most(at_most(machine, container), (double)own.rlim_cur);
}

static void *add_block(struct arena *arena, size_t size)
{
    struct arena_block *block = allocate(1, sizeof *block + size);
    block->next = arena->blocks;
    arena->blocks = block;
    return block->bytes;
}

static size_t gap_to_multiple(const char *address, size_t alignment)
{
    return -(uintptr_t)address % alignment;
}

static void *take_packed(struct arena *arena, size_t size)
{
    if (size + CACHE_LINE_SIZE > arena->spare_size) {
        char *bytes = add_block(arena, PACKED_BLOCK_SIZE + HUGE_PAGE_SIZE);
        arena->spare = bytes + gap_to_multiple(bytes, HUGE_PAGE_SIZE);
        arena->spare_size = PACKED_BLOCK_SIZE;
        madvise(arena->spare, arena->spare_size, MADV_HUGEPAGE);
    }
    size_t alignment = size % CACHE_LINE_SIZE == 0 ? CACHE_LINE_SIZE : _Alignof(max_align_t);
    size_t taken = gap_to_multiple(arena->spare, alignment) + size;
    arena->spare += taken;
    arena->spare_size -= taken;
    return arena->spare - size;
}

void *arena_allocate(struct arena *arena, size_t count, size_t size)
{
    size_t total = total_size(count, size);
    bool is_packed = CAN_PACK && arena->is_packed && total <= PACKED_BLOCK_SIZE / 2;
    return is_packed ? take_packed(arena, total) : add_block(arena, total);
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
    *arena = (struct arena){.is_packed = arena->is_packed};
    while (block) {
        struct arena_block *next = block->next;
        free(block);
        block = next;
    }
}
