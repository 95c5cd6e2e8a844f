/*
 * The bus-agent daemon: sockets around one or more hosted buses. Measurements are its clock. It
 * wakes when one arrives, takes in what the neighbours have sent meanwhile, steps, and sends.
 */
#pragma once

#include "common/net/address.h"
#include "common/net/service.h"
#include "ofcnet/law.h"

struct host_options {
    const int *buses; /* ids, ascending */
    size_t bus_count;
    struct address gridsim;
    struct in_addr listen_host;
    int listen_port;
    struct in_addr advertised_host;
    const struct ofcnet_law *law; /* from --law, for a run that names it; or NULL */
    bool once;                    /* exit when the run ends */
};

/* Runs until it is told to stop, closes the service's loop, and returns the exit status. */
int host_run(struct service *service, const struct host_options *options);
