#include "laws/nodal/past.h"

#include "common/base/basics.h"

enum {
    SHIFT_PER_LEVEL = 2
};

static int64_t stride_of(int level)
{
    return (int64_t)1 << SHIFT_PER_LEVEL * level;
}

/* A sample from before the start lands on a slot that is still zero. */
static size_t slot_of(int64_t number)
{
    return (uint64_t)number % PAST_SAMPLES;
}

void past_add(struct past *past, double value)
{
    int64_t tick = ++past->newest_tick;
    for (int level = 0; level < PAST_LEVELS && tick % stride_of(level) == 0; level++)
        past->samples[level][slot_of(tick / stride_of(level))] = value;
}

double past_at(const struct past *past, double age_ticks)
{
    int level = 0;
    while (level < PAST_LEVELS - 1 && age_ticks > (double)((PAST_SAMPLES - 2) * stride_of(level)))
        level++;

    /* In samples of that level, back from its newest. */
    int64_t stride = stride_of(level);
    int64_t newest = past->newest_tick >> SHIFT_PER_LEVEL * level;
    double back = (age_ticks - (double)(past->newest_tick - newest * stride)) / (double)stride;
    back = at_most(back, PAST_SAMPLES - 2);

    int64_t whole = (int64_t)back;
    double later = past->samples[level][slot_of(newest - whole)];
    double earlier = past->samples[level][slot_of(newest - whole - 1)];
    return later + (back - (double)whole) * (earlier - later);
}
