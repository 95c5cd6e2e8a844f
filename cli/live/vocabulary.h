/* The words of a phrase, and the units that its numbers may have. */
#pragma once

#include "common/base/error.h"

/* Impairments act on links unless a path is named. */
#define LINKS "links"

/* Not an event of its own: it stops an agent, cuts a link, or trips a line or a unit. */
#define KILL "kill"

/* A value in this unit is `times / per` of the key's own; dividing keeps "20%" exactly 0.2. */
struct unit_name {
    const char *name;
    double times;
    double per;
};

enum operand {
    NOTHING,
    TRUTH,
    NUMBER,
    NAME,
    BUSES
};

struct keyword {
    const char *word;
    const char *action;
    const char *key;
    enum operand operand;
    const struct unit_name *units;
    const char *example;
};

/* These two give NULL for a word that they do not know. */
const struct keyword *find_keyword(const char *word);
const struct unit_name *find_unit_name(const struct unit_name *units, const char *name);

/* Says that `word` is unknown, and which keyword it may have meant. */
void explain_unknown_word(const char *word, struct error *error);
