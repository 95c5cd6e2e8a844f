/* False data on a link: what the receiver sees in place of the values that were sent. */
#pragma once

#include "common/model/control.h"
#include "common/model/impairment.h"

enum tamper_kind {
    TAMPER_NONE,
    TAMPER_ADD,
    TAMPER_SCALE,
    TAMPER_FREEZE,
    TAMPER_REPLAY,
    TAMPER_RANDOM,
    TAMPER_KIND_COUNT,
};

enum {
    TAMPER_ALL_VALUES = -1
};

/* A zeroed one changes nothing. */
struct tamper {
    enum tamper_kind kind;
    int value;     /* the position of the one value that it changes, or TAMPER_ALL_VALUES */
    double amount; /* the number under the kind's key; 0 for a freeze */
};

/* The keys of a tamper, as they are read. A number that is not given is NaN. */
struct tamper_keys {
    double amounts[TAMPER_KIND_COUNT];
    bool freeze;
    int value;
};

/* Table rows for a `struct tamper_keys` called `tamper_keys`. */
#define TAMPER_FIELDS(owner)                                                                     \
    ROW(KEYED(NUMBER, "add", owner, tamper_keys.amounts[TAMPER_ADD]), ANY_NUMBER, UNSET,         \
        .help = "Adds this to each value."),                                                     \
        ROW(KEYED(NUMBER, "scale", owner, tamper_keys.amounts[TAMPER_SCALE]), ANY_NUMBER, UNSET, \
            .help = "Multiplies each value by this."),                                           \
        ROW(KEYED(BOOLEAN, "freeze", owner, tamper_keys.freeze),                                 \
            .help = "Each value stays as it was when this began."),                              \
        ROW(KEYED(NUMBER, "replay_s", owner, tamper_keys.amounts[TAMPER_REPLAY]),                \
            RANGE(0, IMPAIRMENT_MAX_DELAY_MS / MS_PER_S), .above_min = true, UNSET,              \
            .help = "Each value is the one of this long ago, but looks fresh."),                 \
        ROW(KEYED(NUMBER, "random", owner, tamper_keys.amounts[TAMPER_RANDOM]), NOT_NEGATIVE,    \
            UNSET, .help = "Each value is drawn uniformly from between minus this and this."),   \
        ROW(KEYED(INTEGER, "value", owner, tamper_keys.value), RANGE(0, OFCNET_MAX_VALUES - 1),  \
            .fallback = TAMPER_ALL_VALUES,                                                       \
            .help = "Changes only this value of each message, counted from 0.")

/* Fails unless the keys name exactly one kind. */
bool tamper_from_keys(struct tamper *tamper, const struct tamper_keys *keys, struct error *error);

/* Fails if the law's messages have no such value, or a replay is more ticks than a link keeps. */
bool tamper_check(const struct tamper *tamper, const struct control *control, struct error *error);

bool tamper_equal(const struct tamper *first, const struct tamper *second);

/* For a `struct tamper` as an object of its own. It writes nothing for TAMPER_NONE. */
extern const struct codec tamper_codec;
