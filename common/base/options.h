/* Command lines. One table per command drives both the parsing and --help. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "common/base/error.h"

#include "common/base/basics.h"

enum {
    WORD_LIST_CAPACITY = 128
};

/* Words borrowed from argv. */
struct word_list {
    const char *words[WORD_LIST_CAPACITY];
    size_t count;
};

bool word_list_append(struct word_list *list, const char *word, struct error *error);

/* Exactly one destination is set. It keeps its value unless the option is given. */
struct option_spec {
    const char *name;     /* without the dashes; NULL ends a table */
    const char *argument; /* its placeholder in the help; NULL for a flag */
    const char *help;
    bool *flag;
    const char **text;
    struct word_list *list; /* an option that may be repeated */
    double *number;
    int *integer;
    double min; /* the range of `number` or `integer` */
    double max;
};

struct usage {
    const char *command;  /* "ofcnet sim" */
    const char *operands; /* "SCENARIO" */
    size_t min_operands;
    size_t max_operands;
    const char *about;    /* whole lines */
    const char *examples; /* whole lines */
};

/*
 * Fills the options' destinations and `operands`. True means go on. Otherwise it has printed the
 * help, the version or what is wrong, and the caller exits with `*status`.
 */
bool options_parse(const struct usage *usage, const struct option_spec *options, int argc,
                   char **argv, struct word_list *operands, int *status);

/* A finite number with nothing after it. */
bool parse_number(const char *text, double *number);
