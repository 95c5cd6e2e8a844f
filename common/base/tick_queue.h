/* Items that wait for their tick, in no more memory than they need. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A ring, sorted by tick. Items of the same tick keep the order in which they were added. */
struct tick_queue {
    int64_t *words;  /* each entry is a tick and then an item */
    uint32_t stride; /* the words in an entry */
    uint32_t capacity;
    uint32_t first;
    uint32_t count;
};

/* Nothing is allocated until the first item comes. */
struct tick_queue tick_queue_of(size_t item_size);

void tick_queue_release(struct tick_queue *queue);

/* Returns the new item, for the caller to fill. It is quickest if no item has a later tick. */
void *tick_queue_add(struct tick_queue *queue, int64_t tick);

/* Is there an item of this tick, or of an earlier one? */
static inline bool tick_queue_has_due(const struct tick_queue *queue, int64_t tick)
{
    return queue->count > 0 && queue->words[(uint64_t)queue->first * queue->stride] <= tick;
}

/* Removes the first item, of which there must be one. It stays valid until the next is added. */
const void *tick_queue_take(struct tick_queue *queue, int64_t *tick);

/* The most bytes that a queue takes while it holds no more than this many items. */
double tick_queue_size(size_t item_size, double count);
