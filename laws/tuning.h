/* Every agent's gains: those that the scenario sets, and the defaults that its law works out. */
#pragma once

#include "common/model/scenario.h"
#include "common/wire/briefing.h"

struct gain_column {
    const char *name;
    enum ofcnet_scope scope;
    const double *values; /* by bus, unit or line */
};

struct gain_table {
    struct gain_column *columns;
    size_t count;
};

struct tuning {
    struct ofcnet_tuning grid; /* as a law sees it */
    size_t central_bus;
    double mu_max;                  /* an agent whose mu or psi passes this has diverged */
    const char *warning;            /* the law's, about this grid; or NULL */
    struct gain_table gains;        /* of the scenario's law */
    struct gain_table legacy_gains; /* empty until tuning_add_legacy_gains() */
};

/* Fails if the law says so, or leaves a default that is not finite. */
bool tuning_init(struct tuning *tuning, struct arena *arena, const struct scenario *scenario,
                 struct error *error);

/* Works out the gains that release 1 put in every briefing, for agents that still look for them. */
void tuning_add_legacy_gains(struct tuning *tuning, struct arena *arena,
                             const struct scenario *scenario);

/* The gains of one bus, unit or line. */
struct gain_list gain_table_pick(const struct gain_table *table, struct arena *arena,
                                 enum ofcnet_scope scope, size_t member);
