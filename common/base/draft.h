/*
 * A file that is written under another name, and takes its own only once it is whole. A full disk
 * or a kill then leaves the old file as it was. Errors name the file.
 */
#pragma once

#include <limits.h>
#include <stdbool.h>
#include <stdio.h>

#include "common/base/error.h"

struct draft {
    FILE *file;            /* write to this */
    const char *path;      /* as the user gave it */
    char target[PATH_MAX]; /* where the path leads, past any symbolic links */
    char name[PATH_MAX];   /* of the draft itself; empty if `file` is the destination */
    bool may_replace;
};

/*
 * Refuses a file that has contents, unless `force`. What cannot be replaced by renaming is written
 * in place: "-" for standard output, a pipe, a device, a mounted file, or a file in a folder that
 * takes no new ones.
 */
bool draft_open(struct draft *draft, const char *path, bool force, struct error *error);

/* Ends the drafts. They take their names only if every one of them was written in full. */
bool drafts_commit(struct draft *drafts, size_t count, struct error *error);

/* Ends the drafts, and removes them. Accepts those that are zeroed or have ended. */
void drafts_discard(struct draft *drafts, size_t count);
