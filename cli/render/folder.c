#include "cli/render/folder.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/base/draft.h"

bool folder_create(struct folder *folder, struct error *error)
{
    if (folder->path[0] == '\0')
        return fail(error, "the folder's name is empty");
    char *path = arena_printf(&folder->arena, "%s/", folder->path);
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (mkdir(path, ACCESSPERMS) != 0 && errno != EEXIST)
            return fail(error, "%s: %s", path, strerror(errno));
        *slash = '/';
    }
    return access(path, W_OK | X_OK) == 0 || fail(error, "%s: %s", folder->path, strerror(errno));
}

const char *folder_path(struct folder *folder, const char *name)
{
    size_t length = strlen(folder->path);
    bool has_slash = length > 0 && folder->path[length - 1] == '/';
    return arena_printf(&folder->arena, "%s%s%s", folder->path, has_slash ? "" : "/", name);
}

bool folder_has(struct folder *folder, const char *name)
{
    struct stat status;
    return lstat(folder_path(folder, name), &status) == 0;
}

bool folder_claim(struct folder *folder, const char *name, struct error *error)
{
    return folder->force || !folder_has(folder, name) ||
           fail(error, "%s: the file exists; choose another --out, or add --force to replace it",
                folder_path(folder, name));
}

bool folder_write(struct folder *folder, const char *name, const struct buffer *content,
                  struct error *error)
{
    struct draft draft;
    if (!draft_open(&draft, folder_path(folder, name), true, error))
        return false;
    fwrite(content->bytes, 1, content->length, draft.file);
    return drafts_commit(&draft, 1, error);
}

bool folder_write_csv(struct folder *folder, const char *name, const struct table *table,
                      struct error *error)
{
    struct buffer csv = {0};
    table_write_csv(table, &csv);
    bool is_written = folder_write(folder, name, &csv, error);
    buffer_release(&csv);
    return is_written;
}
