/* What one run of a study or a sweep comes to: the summary of `ofcnet sim --json`, and more. */
#pragma once

#include "lib/simulation.h"

/* The outcome of a run that could not start, or whose process was killed. */
#define OUTCOME_FAILED_NAME "failed"

struct observer {
    bool wants_status; /* of the agents, at every tick */
    void (*look)(void *context, const struct simulation *simulation); /* after each tick */
    void *context;
};

/* Runs the scenario, and appends its result as JSON. `observer` may be NULL. */
void result_of_run(const struct scenario *scenario, const struct observer *observer,
                   struct buffer *result, _Atomic double *share_done);

void result_write_failure(struct buffer *result, const struct error *cause);

/* The value under "cost" or "settling_s.frequency"; NULL if there is none. */
const cJSON *result_find(const cJSON *result, const char *key);

/* What null means under this key: "never" for a settling time, and otherwise "none". */
const char *result_word_for_null(const char *key);

/* Will the scenario's result have a single value under this key? It runs nothing. */
bool result_check_key(const struct scenario *scenario, const char *key, struct error *error);
