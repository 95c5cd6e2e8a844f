/* Stands in for a law that is written in Python, and hands each call on to an interpreter. */
#pragma once

#include "common/base/error.h"
#include "ofcnet/law.h"

/*
 * Runs the file's code, so the path must come from the user. The law lasts as long as the process,
 * and is loaded again only if the file's text has changed. NULL on failure.
 */
const struct ofcnet_law *proxy_load(const char *path, struct error *error);
