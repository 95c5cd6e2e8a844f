/* Finding a study's inputs, runs, experiments, figures and tables. Each starts with its name. */
#pragma once

#include "common/base/error.h"

struct named_list {
    const char *kind;
    void *items;
    size_t count;
    size_t size;
};

#define NAMED_LIST(kind, items, count) ((struct named_list){kind, items, count, sizeof *(items)})

/* NULL if there is none, with an error that suggests the nearest name. */
void *find_named(struct named_list list, const char *name, struct error *error);

bool check_names_differ(struct named_list list, struct error *error);
