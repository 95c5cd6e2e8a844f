/* Items that wait for their tick, in no more memory than they need. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Each entry is a tick and then an item. */
struct tick_entries {
    int64_t *words;
    uint32_t capacity;
    uint32_t count;
};

/* Items mostly come in the order of their ticks, and then cost next to nothing. */
struct tick_queue {
    struct tick_entries ring; /* those that came in order */
    struct tick_entries heap; /* those that overtake the ring's last */
    uint32_t first;           /* in the ring */
    uint32_t stride;          /* the words in an entry */
};

/* Nothing is allocated until the first item comes. */
struct tick_queue tick_queue_of(size_t item_size);
void tick_queue_release(struct tick_queue *queue);

/* Returns the new item, for the caller to fill. */
void *tick_queue_add(struct tick_queue *queue, int64_t tick);

/* The least tick of any item; INT64_MAX if there is none. */
static inline int64_t tick_queue_next(const struct tick_queue *queue)
{
    int64_t tick =
        queue->ring.count > 0 ? queue->ring.words[(size_t)queue->first * queue->stride] : INT64_MAX;
    return queue->heap.count > 0 && queue->heap.words[0] < tick ? queue->heap.words[0] : tick;
}

/*
 * Removes an item of the least tick; there must be one. It stays valid until the next is added.
 * Items of the same tick keep their order only if none was overtaken.
 */
const void *tick_queue_take(struct tick_queue *queue);

/* About the most bytes that a queue takes while it holds no more than this many items. */
double tick_queue_size(size_t item_size, double count);
