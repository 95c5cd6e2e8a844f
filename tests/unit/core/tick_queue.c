/* The queue against a plain list that is searched from its start. */
#include "common/base/tick_queue.h"

#include "common/base/random.h"
#include "tests/unit/support.h"

enum {
    ITEM_COUNT = 3000,
    LONGEST_WAIT_TICKS = 40,
    TAKEN = -1
};

/* The least tick of the items that wait. */
static int64_t find_next(const int64_t *ticks, int64_t count)
{
    int64_t next = INT64_MAX;
    for (int64_t i = 0; i < count; i++)
        if (ticks[i] != TAKEN && ticks[i] < next)
            next = ticks[i];
    return next;
}

static void take_due(struct tick_queue *queue, int64_t *ticks, int64_t count, int64_t now)
{
    const int64_t *before = NULL;
    int64_t item_before = 0;
    while (find_next(ticks, count) <= now) {
        int64_t next = tick_queue_next(queue);
        const int64_t *item = tick_queue_take(queue);
        if (next != find_next(ticks, count) || ticks[*item] != next)
            ck_abort_msg("item %lld did not come out in its turn", (long long)*item);
        if (before && *before != item_before)
            ck_abort_msg("item %lld did not stay valid", (long long)item_before);
        ticks[*item] = TAKEN;
        before = item;
        item_before = *item;
    }
    ck_assert_int_eq(tick_queue_next(queue), find_next(ticks, count));
}

START_TEST(items_come_out_by_tick)
{
    static int64_t ticks[ITEM_COUNT];
    struct random random = random_stream(1, RANDOM_TEST, 0);
    struct tick_queue queue = tick_queue_of(sizeof(int64_t));
    for (int64_t item = 0, now = 0; item < ITEM_COUNT; item++) {
        /* The waits lengthen, so that the ring must grow while it is wrapped round. */
        uint64_t longest = 1 + (uint64_t)(LONGEST_WAIT_TICKS * item / ITEM_COUNT);
        ticks[item] = now + (int64_t)(random_bits(&random) % longest);
        *(int64_t *)tick_queue_add(&queue, ticks[item]) = item;
        if (random_bits(&random) % 3 == 0)
            take_due(&queue, ticks, item + 1, now++);
    }
    ck_assert_uint_le(queue.ring.capacity + queue.heap.capacity, ITEM_COUNT / 10);
    tick_queue_release(&queue);
}
END_TEST

Suite *test_suite(void)
{
    return SUITE_OF("tick queue", items_come_out_by_tick);
}
