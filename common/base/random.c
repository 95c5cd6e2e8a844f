#include "common/base/random.h"

#include <math.h>

#include "common/base/basics.h"

static uint64_t mix(uint64_t bits)
{
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebU;
    return bits ^ (bits >> 31);
}

struct random random_stream(uint64_t seed, enum random_purpose purpose, uint64_t index)
{
    return (struct random){mix(mix(mix(seed + 1) + purpose) + index)};
}

uint64_t random_bits(struct random *random)
{
    random->state += 0x9e3779b97f4a7c15U;
    return mix(random->state);
}

double random_uniform(struct random *random)
{
    return (double)(random_bits(random) >> 11) * 0x1p-53;
}

double random_normal(struct random *random)
{
    double radius = sqrt(-2 * log(1 - random_uniform(random)));
    return radius * cos(TWO_PI * random_uniform(random));
}
