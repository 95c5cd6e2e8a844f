/* Laws that come from outside: from a shared object, or from a program that uses the library. */
#pragma once

#include "common/base/error.h"
#include "ofcnet/law.h"

/* Checks all that the engine relies on: the version, the name, the counts and the gains. */
bool law_check(const struct ofcnet_law *law, struct error *error);

/*
 * Runs the file's code, so the path must come from the user. The law lasts until `*library` is
 * passed to dlclose(). NULL on failure, with an error that names the file.
 */
const struct ofcnet_law *law_load(const char *path, void **library, struct error *error);
