#include "common/base/draft.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/base/file.h"

enum {
    MOST_LINKS = 40, /* as in Linux */
    MOST_NAMES_TRIED = 100,
    LONGEST_STEM = NAME_MAX - 32, /* leaves room for the draft's ending */
};

static int folder_length(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? (int)(slash - path) + 1 : 0;
}

/* Such a link, as behind /dev/stdout, stands for a file that some process holds open. */
static bool is_in_proc(const struct stat *link)
{
    struct stat proc;
    return lstat("/proc/self", &proc) == 0 && proc.st_dev == link->st_dev;
}

/* Unlike realpath(), this also follows a link to a file that does not exist yet. */
static bool find_target(const char *path, char target[PATH_MAX])
{
    if (path[0] == '\0' || snprintf(target, PATH_MAX, "%s", path) >= PATH_MAX)
        return false;
    for (int i = 0; i < MOST_LINKS; i++) {
        struct stat status;
        if (lstat(target, &status) != 0)
            return errno == ENOENT;
        if (!S_ISLNK(status.st_mode))
            return S_ISREG(status.st_mode);

        char next[PATH_MAX] = "";
        if (is_in_proc(&status) || readlink(target, next, sizeof next - 1) < 0)
            return false;
        int kept = next[0] == '/' ? 0 : folder_length(target);
        if (snprintf(target + kept, (size_t)(PATH_MAX - kept), "%s", next) >= PATH_MAX - kept)
            return false;
    }
    return false;
}

static bool is_mounted(const char *path)
{
    struct statx status;
    return statx(AT_FDCWD, path, 0, 0, &status) == 0 &&
           (status.stx_attributes & STATX_ATTR_MOUNT_ROOT);
}

/* Beside the target, since a file cannot be renamed into another file system. */
static FILE *create_beside_target(struct draft *draft)
{
    int length = folder_length(draft->target);
    FILE *file = NULL;
    errno = EEXIST;
    for (int i = 0; !file && errno == EEXIST && i < MOST_NAMES_TRIED; i++) {
        snprintf(draft->name, sizeof draft->name, "%.*s%.*s.%d-%d.part", length, draft->target,
                 LONGEST_STEM, draft->target + length, (int)getpid(), i);
        file = fopen(draft->name, "wxe");
    }
    if (!file)
        draft->name[0] = '\0';
    return file;
}

/* Only root can give a file away, and some file systems have no modes, so this may fail. */
static bool take_owner_and_mode(FILE *file, const struct stat *old)
{
    bool has_owner = fchown(fileno(file), old->st_uid, old->st_gid) == 0 ||
                     fchown(fileno(file), (uid_t)-1, old->st_gid) == 0;
    return fchmod(fileno(file), old->st_mode & ACCESSPERMS) == 0 && has_owner;
}

static bool open_in_place(struct draft *draft, struct error *error)
{
    draft->file = file_create(draft->path, draft->may_replace, error);
    return draft->file != NULL;
}

bool draft_open(struct draft *draft, const char *path, bool force, struct error *error)
{
    *draft = (struct draft){.path = path, .may_replace = force};
    if (strcmp(path, "-") == 0 || !find_target(path, draft->target) || is_mounted(draft->target))
        return open_in_place(draft, error);

    struct stat old;
    bool exists = stat(draft->target, &old) == 0;
    draft->may_replace |= exists && old.st_size == 0;
    if (exists && !draft->may_replace)
        return fail(error, "%s: " FILE_EXISTS_ADVICE, path);
    if (exists && access(draft->target, W_OK) != 0)
        return fail(error, "%s: %s", path, strerror(errno));

    draft->file = create_beside_target(draft);
    if (!draft->file && exists && (errno == EACCES || errno == EPERM))
        return open_in_place(draft, error);
    if (!draft->file)
        return fail(error, "%s: %s", path, strerror(errno));
    if (exists)
        take_owner_and_mode(draft->file, &old);
    return true;
}

/* Some file systems report a full disk only when the bytes are sent to it. */
static bool finish(struct draft *draft, struct error *error)
{
    FILE *file = draft->file;
    draft->file = NULL;
    if (draft->name[0] && fflush(file) == 0 && fsync(fileno(file)) != 0 && errno != EINVAL) {
        error_set(error, "%s: could not write it all: %s", draft->path, strerror(errno));
        fclose(file);
        return false;
    }
    return file_close(file, draft->path, error);
}

/* Another program may have made the file meanwhile. Not every file system can check for that. */
static bool take_name(struct draft *draft, struct error *error)
{
    if (!draft->name[0])
        return true;
    unsigned flags = draft->may_replace ? 0 : RENAME_NOREPLACE;
    if (renameat2(AT_FDCWD, draft->name, AT_FDCWD, draft->target, flags) != 0 &&
        (errno == EEXIST || rename(draft->name, draft->target) != 0))
        return fail(error, "%s: %s", draft->path,
                    errno == EEXIST ? FILE_EXISTS_ADVICE : strerror(errno));
    draft->name[0] = '\0';
    return true;
}

bool drafts_commit(struct draft *drafts, size_t count, struct error *error)
{
    bool is_whole = true;
    for (size_t i = 0; is_whole && i < count; i++)
        is_whole = finish(&drafts[i], error);
    for (size_t i = 0; is_whole && i < count; i++)
        is_whole = take_name(&drafts[i], error);
    drafts_discard(drafts, count);
    return is_whole;
}

void drafts_discard(struct draft *drafts, size_t count)
{
    for (struct draft *draft = drafts; draft < drafts + count; draft++) {
        if (draft->file && draft->file != stdout)
            fclose(draft->file);
        if (draft->name[0])
            unlink(draft->name);
        draft->file = NULL;
        draft->name[0] = '\0';
    }
}
