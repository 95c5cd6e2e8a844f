/* The display in Prometheus's text format. docs/dashboard.md lists the metrics. */
#pragma once

#include "cli/dashboard/streams.h"

#define METRICS_TYPE "text/plain; version=0.0.4; charset=utf-8"

/* While gridsim is silent there are only the dashboard's own, so that no stale value is stored. */
void metrics_write(const struct streams *streams, struct buffer *out);
