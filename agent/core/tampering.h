/* Makes the values that arrive along one link false, as a tamper event asks. */
#pragma once

#include "common/base/random.h"
#include "common/base/tick_queue.h"
#include "common/model/tamper.h"
#include "common/wire/messages.h"

struct tampering {
    struct tamper tamper;
    int64_t replay_ticks;
    struct link_values old;    /* what a freeze or a replay shows */
    struct tick_queue arrived; /* for a replay: true values, by the tick at which they are shown */
    struct random random;
};

/* `present` holds the values that the receiver has now. */
struct tampering *tampering_create(const struct tamper *tamper, const struct link_values *present,
                                   double tick_s, struct random random);
void tampering_destroy(struct tampering *tampering);

/* Changes the first `count` values of a message that has arrived at this tick. */
void tampering_apply(struct tampering *tampering, int64_t tick, struct link_values *values,
                     size_t count);
