/* The queue against a plain list that is searched from its start. */
#include "common/base/tick_queue.h"

#include "common/base/random.h"
#include "tests/unit/support.h"

enum {
    ITEM_COUNT = 3000,
    LONGEST_WAIT_TICKS = 40,
    TAKEN = -1
};

/* The first of those with the least tick; -1 if none is due. */
static int64_t find_first_due(const int64_t *ticks, int64_t count, int64_t now)
{
    int64_t first = -1;
    for (int64_t i = 0; i < count; i++)
        if (ticks[i] != TAKEN && ticks[i] <= now && (first < 0 || ticks[i] < ticks[first]))
            first = i;
    return first;
}

static void take_due(struct tick_queue *queue, int64_t *ticks, int64_t count, int64_t now)
{
    for (int64_t first = 0; (first = find_first_due(ticks, count, now)) >= 0;) {
        int64_t tick = 0;
        if (!tick_queue_has_due(queue, now) ||
            *(const int64_t *)tick_queue_take(queue, &tick) != first || tick != ticks[first])
            ck_abort_msg("item %lld did not come out in its turn", (long long)first);
        ticks[first] = TAKEN;
    }
    ck_assert(!tick_queue_has_due(queue, now));
}

START_TEST(items_come_out_by_tick_and_then_in_order)
{
    static int64_t ticks[ITEM_COUNT];
    struct random random = random_stream(1, RANDOM_TEST, 0);
    struct tick_queue queue = tick_queue_of(sizeof(int64_t));
    uint32_t most = 0;
    for (int64_t item = 0, now = 0; item < ITEM_COUNT; item++) {
        /* The waits lengthen, so that the ring must grow while it is wrapped round. */
        uint64_t longest = 1 + (uint64_t)(LONGEST_WAIT_TICKS * item / ITEM_COUNT);
        ticks[item] = now + (int64_t)(random_bits(&random) % longest);
        *(int64_t *)tick_queue_add(&queue, ticks[item]) = item;
        most = queue.count > most ? queue.count : most;
        if (random_bits(&random) % 3 == 0)
            take_due(&queue, ticks, item + 1, now++);
    }
    ck_assert_double_le((double)queue.capacity * 2 * sizeof(int64_t),
                        tick_queue_size(sizeof(int64_t), most));
    tick_queue_release(&queue);
}
END_TEST

Suite *test_suite(void)
{
    return SUITE_OF("tick queue", items_come_out_by_tick_and_then_in_order);
}
