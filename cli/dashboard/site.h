/* What the dashboard serves, and to whom. docs/dashboard.md lists the paths. */
#pragma once

#include "cli/dashboard/guard.h"
#include "cli/dashboard/relay.h"
#include "cli/dashboard/streams.h"

struct site {
    struct guard guard;
    struct display display;
    struct streams streams;
    struct relay relay;
};

/* The handler of a `struct http`; `data` is the site. */
void site_handle(void *data, struct exchange *exchange);
