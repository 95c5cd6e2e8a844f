/* Laws that come from outside: from a file, or from a program that uses the library. */
#pragma once

#include "common/base/error.h"
#include "ofcnet/law.h"

/* Checks all that the engine relies on: the version, the name, the counts and the gains. */
bool law_check(const struct ofcnet_law *law, struct error *error);

/*
 * Runs the file's code, so the path must come from the user. The law lasts until `*library` is
 * passed to dlclose(); for a law in Python that is NULL. Returns NULL on failure, with an error
 * that names the file.
 */
const struct ofcnet_law *law_load(const char *path, void **library, struct error *error);

/* From now on each law in Python is read only once, so that an edit cannot change a sweep halfway.
 */
void law_ignore_edits(void);
