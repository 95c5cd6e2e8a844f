/*
 * Runs simulations on every core, each in a process of its own: Ipopt's linear solver is not
 * thread-safe, and a run that is killed takes no other with it.
 */
#pragma once

#include <cjson/cJSON.h>

#include "common/base/buffer.h"
#include "common/base/error.h"

enum {
    POOL_MAX_WORKERS = 256
};

struct pool_options {
    int worker_count; /* 0 for one on each core */
    bool is_quiet;
};

#define POOL_OPTIONS(options)                                                    \
    ROW("workers", "N", "run N at a time; one on each core by default",          \
        .integer = &(options)->worker_count, .min = 1, .max = POOL_MAX_WORKERS), \
        ROW("quiet", NULL, "show no progress", .flag = &(options)->is_quiet)

struct batch {
    size_t job_count;      /* they start in order */
    const double *weights; /* each job's share of the work, in any unit; NULL if they are alike */
    void *context;

    /* In the job's process: writes its result as JSON, and keeps `*share_done` up to date. */
    void (*work)(void *context, size_t job, struct buffer *result, _Atomic double *share_done);

    /* In the caller's process, as each job ends. Takes over the result. False stops the batch. */
    bool (*take)(void *context, size_t job, cJSON *result, struct error *error);
};

/* Fails with "interrupted" on SIGINT, SIGTERM or SIGHUP. It leaves no process behind. */
bool pool_run(const struct batch *batch, const struct pool_options *options, struct error *error);

/* Zeroed memory in which the caller sees what its jobs write. Ends the process if there is none. */
void *pool_share(size_t size);
void pool_unshare(void *memory, size_t size);
