/* Users' files. Errors from these functions name the file. */
#pragma once

#include <stdbool.h>
#include <stdio.h>
#include <sys/stat.h>

#include "common/base/buffer.h"
#include "common/base/error.h"
#include "common/base/memory.h"

#define FILE_EXISTS_ADVICE "the file exists; add --force to replace it"

enum {
    FILE_MAX_MEGABYTES = 32
};

/* Reads a whole file through text_decode(). The caller releases `text` whatever the result. */
bool file_read_text(const char *path, struct buffer *text, struct error *error);

/*
 * Opens `path` to write in place, for a stream that others read while it grows. Any other file
 * should be a draft; see draft.h. "-" is standard output. Replaces contents only if `force`.
 */
FILE *file_create(const char *path, bool force, struct error *error);

/* Closes what file_create() opened, and fails if any write to it did. Accepts NULL. */
bool file_close(FILE *file, const char *path, struct error *error);

static inline bool file_is_same(const struct stat *first, const struct stat *second)
{
    return first->st_dev == second->st_dev && first->st_ino == second->st_ino;
}

/* Resolves `path` against the folder of the file `holder`; for NULL, the working folder. */
const char *path_beside(struct arena *arena, const char *holder, const char *path);

/* The same as a path from the root. */
const char *path_absolute(struct arena *arena, const char *holder, const char *path);

/* Resolves `path` against the folder of the program or library that holds this code. */
const char *path_beside_program(struct arena *arena, const char *path);
