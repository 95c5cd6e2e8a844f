#include "common/base/tick_queue.h"

#include <stdlib.h>
#include <string.h>

#include "common/base/memory.h"

/* Full entries grow by a quarter, and by at least this many. */
enum {
    GROWTH_DIVISOR = 4,
    LEAST_GROWTH = 2
};

struct tick_queue tick_queue_of(size_t item_size)
{
    size_t item_words = (item_size + sizeof(int64_t) - 1) / sizeof(int64_t);
    return (struct tick_queue){.stride = 1 + (uint32_t)item_words};
}

void tick_queue_release(struct tick_queue *queue)
{
    free(queue->ring.words);
    free(queue->heap.words);
    *queue = (struct tick_queue){.stride = queue->stride};
}

static size_t entry_size(const struct tick_queue *queue)
{
    return queue->stride * sizeof(int64_t);
}

/* Returns by how many entries they grew. */
static uint32_t grow(const struct tick_queue *queue, struct tick_entries *entries)
{
    uint32_t added = entries->capacity / GROWTH_DIVISOR + LEAST_GROWTH;
    entries->capacity += added;
    entries->words = reallocate(entries->words, entries->capacity, entry_size(queue));
    return added;
}

static int64_t *in_ring(const struct tick_queue *queue, uint32_t position)
{
    size_t index = (size_t)queue->first + position;
    size_t capacity = queue->ring.capacity;
    return queue->ring.words + (index < capacity ? index : index - capacity) * queue->stride;
}

/* When the ring grows, the entries from its first to its end move to its new end. */
static int64_t *add_to_ring(struct tick_queue *queue)
{
    struct tick_entries *ring = &queue->ring;
    if (ring->count == ring->capacity) {
        uint32_t moved = ring->capacity - queue->first;
        uint32_t added = grow(queue, ring);
        if (queue->first > 0) {
            const int64_t *old_place = in_ring(queue, 0);
            queue->first += added;
            memmove(in_ring(queue, 0), old_place, moved * entry_size(queue));
        }
    }
    return in_ring(queue, ring->count++);
}

static const int64_t *take_from_ring(struct tick_queue *queue)
{
    const int64_t *entry = in_ring(queue, 0);
    queue->first = queue->first + 1 < queue->ring.capacity ? queue->first + 1 : 0;
    queue->ring.count--;
    return entry;
}

static int64_t *in_heap(const struct tick_queue *queue, size_t index)
{
    return queue->heap.words + index * queue->stride;
}

static void move_in_heap(const struct tick_queue *queue, size_t to, size_t from)
{
    memmove(in_heap(queue, to), in_heap(queue, from), entry_size(queue));
}

/* The heap keeps a spare entry at its very end, for take_from_heap(). */
static int64_t *add_to_heap(struct tick_queue *queue, int64_t tick)
{
    if (queue->heap.count + 1 >= queue->heap.capacity)
        grow(queue, &queue->heap);
    size_t index = queue->heap.count++;
    for (; index > 0 && *in_heap(queue, (index - 1) / 2) > tick; index = (index - 1) / 2)
        move_in_heap(queue, index, (index - 1) / 2);
    return in_heap(queue, index);
}

/* The root goes where the last entry was, and that one sinks from the root to its place. */
static const int64_t *take_from_heap(struct tick_queue *queue)
{
    size_t count = --queue->heap.count;
    size_t spare = queue->heap.capacity - 1;
    move_in_heap(queue, spare, count);
    move_in_heap(queue, count, 0);
    size_t index = 0;
    for (size_t child = 1; child < count; index = child, child = 2 * child + 1) {
        child += child + 1 < count && *in_heap(queue, child + 1) < *in_heap(queue, child);
        if (*in_heap(queue, child) >= *in_heap(queue, spare))
            break;
        move_in_heap(queue, index, child);
    }
    move_in_heap(queue, index, spare);
    return in_heap(queue, count);
}

void *tick_queue_add(struct tick_queue *queue, int64_t tick)
{
    bool overtakes = queue->ring.count > 0 && *in_ring(queue, queue->ring.count - 1) > tick;
    int64_t *entry = overtakes ? add_to_heap(queue, tick) : add_to_ring(queue);
    *entry = tick;
    return entry + 1;
}

const void *tick_queue_take(struct tick_queue *queue)
{
    bool is_in_ring = queue->ring.count > 0 && *in_ring(queue, 0) == tick_queue_next(queue);
    return (is_in_ring ? take_from_ring(queue) : take_from_heap(queue)) + 1;
}

double tick_queue_size(size_t item_size, double count)
{
    struct tick_queue queue = tick_queue_of(item_size);
    return (count + count / GROWTH_DIVISOR + LEAST_GROWTH) * (double)entry_size(&queue);
}
