#include "common/base/tick_queue.h"

#include <stdlib.h>
#include <string.h>

#include "common/base/memory.h"

/* A full ring grows by a quarter, and by at least this many entries. */
enum {
    GROWTH_DIVISOR = 4,
    LEAST_GROWTH = 2
};

struct tick_queue tick_queue_of(size_t item_size)
{
    return (struct tick_queue){
        .stride = 1 + (uint32_t)((item_size + sizeof(int64_t) - 1) / sizeof(int64_t))};
}

void tick_queue_release(struct tick_queue *queue)
{
    free(queue->words);
    *queue = (struct tick_queue){.stride = queue->stride};
}

static size_t entry_size(const struct tick_queue *queue)
{
    return queue->stride * sizeof(int64_t);
}

static int64_t *entry_at(const struct tick_queue *queue, uint32_t position)
{
    size_t index = queue->first + position;
    return queue->words +
           (index < queue->capacity ? index : index - queue->capacity) * queue->stride;
}

/* The entries from the first to the end of the ring move to its new end. */
static void grow(struct tick_queue *queue)
{
    uint32_t added = queue->capacity / GROWTH_DIVISOR + LEAST_GROWTH;
    uint32_t moved = queue->capacity - queue->first;
    queue->capacity += added;
    queue->words = reallocate(queue->words, queue->capacity, entry_size(queue));
    if (queue->first == 0)
        return;
    const int64_t *old_place = entry_at(queue, 0);
    queue->first += added;
    memmove(entry_at(queue, 0), old_place, moved * entry_size(queue));
}

void *tick_queue_add(struct tick_queue *queue, int64_t tick)
{
    if (queue->count == queue->capacity)
        grow(queue);
    uint32_t position = queue->count++;
    for (; position > 0 && *entry_at(queue, position - 1) > tick; position--)
        memcpy(entry_at(queue, position), entry_at(queue, position - 1), entry_size(queue));
    int64_t *entry = entry_at(queue, position);
    *entry = tick;
    return entry + 1;
}

const void *tick_queue_take(struct tick_queue *queue, int64_t *tick)
{
    const int64_t *entry = entry_at(queue, 0);
    queue->first = queue->first + 1 < queue->capacity ? queue->first + 1 : 0;
    queue->count--;
    *tick = *entry;
    return entry + 1;
}

double tick_queue_size(size_t item_size, double count)
{
    struct tick_queue queue = tick_queue_of(item_size);
    return (count + count / GROWTH_DIVISOR + LEAST_GROWTH) * (double)entry_size(&queue);
}
