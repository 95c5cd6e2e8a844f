/* The folder that a command writes its results into. */
#pragma once

#include "cli/render/table.h"
#include "common/base/error.h"
#include "common/base/memory.h"

struct folder {
    const char *path;
    bool force;         /* replace files that exist */
    struct arena arena; /* the caller releases it */
};

/* Makes the folder and its parents, if need be, and checks that it can be written to. */
bool folder_create(struct folder *folder, struct error *error);

const char *folder_path(struct folder *folder, const char *name);

bool folder_has(struct folder *folder, const char *name);

/* Fails if the file exists and may not be replaced. Call it before the work, to fail early. */
bool folder_claim(struct folder *folder, const char *name, struct error *error);

/* Writes a file that has been claimed: the whole of it or, on failure, nothing. */
bool folder_write(struct folder *folder, const char *name, const struct buffer *content,
                  struct error *error);
bool folder_write_csv(struct folder *folder, const char *name, const struct table *table,
                      struct error *error);
