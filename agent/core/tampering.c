#include "agent/core/tampering.h"

#include <stdlib.h>

struct tampering *tampering_create(const struct tamper *tamper, const struct link_values *present,
                                   double tick_s, struct random random)
{
    struct tampering *tampering = allocate(1, sizeof *tampering);
    *tampering = (struct tampering){
        .tamper = *tamper,
        .replay_ticks = llround(clamp(tamper->amount / tick_s, 0, IMPAIRMENT_MAX_DELAY_TICKS)),
        .old = *present,
        .arrived = tick_queue_of(sizeof(struct link_values)),
        .random = random,
    };
    return tampering;
}

void tampering_destroy(struct tampering *tampering)
{
    if (!tampering)
        return;
    tick_queue_release(&tampering->arrived);
    free(tampering);
}

static void advance_replay(struct tampering *tampering, int64_t tick,
                           const struct link_values *values)
{
    struct tick_queue *arrived = &tampering->arrived;
    *(struct link_values *)tick_queue_add(arrived, tick + tampering->replay_ticks) = *values;
    while (tick_queue_next(arrived) <= tick)
        tampering->old = *(const struct link_values *)tick_queue_take(arrived);
}

static double false_value(struct tampering *tampering, size_t position, double value)
{
    double amount = tampering->tamper.amount;
    switch (tampering->tamper.kind) {
    case TAMPER_ADD:
        return value + amount;
    case TAMPER_SCALE:
        return value * amount;
    case TAMPER_FREEZE:
    case TAMPER_REPLAY:
        return tampering->old.at[position];
    case TAMPER_RANDOM:
        return amount * (2 * random_uniform(&tampering->random) - 1);
    case TAMPER_NONE:
    case TAMPER_KIND_COUNT:
        break;
    }
    return value;
}

void tampering_apply(struct tampering *tampering, int64_t tick, struct link_values *values,
                     size_t count)
{
    int chosen = tampering->tamper.value;
    if (tampering->tamper.kind == TAMPER_REPLAY)
        advance_replay(tampering, tick, values);
    for (size_t i = 0; i < count; i++)
        if (chosen == TAMPER_ALL_VALUES || (size_t)chosen == i)
            values->at[i] = false_value(tampering, i, values->at[i]);
}
