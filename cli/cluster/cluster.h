/* Starts gridsim and the agents on this machine, restarts agents that die, and ends them all. */
#pragma once

#include "cli/cluster/placement.h"
#include "common/model/scenario.h"
#include "gridsim/remote/options.h"

struct cluster_options {
    int port; /* 0: the first free */
    double speed;
    double wait_s;
    bool lockstep;
    bool forever;
    bool quiet;
    const char *keys_path;
    struct placement placement;
    const char *external; /* the buses left to users' programs, as they were written; or NULL */
    bool dashboard;
    int dashboard_port;
    struct remote_options remote;
};

struct cluster_listener {
    /* One line of gridsim's feed: its word, and its JSON with the line feed. False ends the run. */
    bool (*on_line)(void *data, const char *word, const char *json, size_t length);
    void *data;
};

struct cluster_result {
    int status; /* if not EXIT_RAN, the cause has been logged */
    int signal; /* that interrupted it, or 0 */
};

/* Returns when every process has gone. Takes over SIGINT, SIGTERM and, unless ignored, SIGHUP. */
struct cluster_result cluster_run(const struct scenario *scenario,
                                  const struct cluster_options *options,
                                  struct cluster_listener listener);
