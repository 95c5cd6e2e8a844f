#include "common/base/file.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <link.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/base/text.h"

/*
 * The launcher hands gridsim its scenario as a sealed file in memory. That has the grid and the
 * series in place, each of which has passed the limit on its own.
 */
static bool is_handed_over(FILE *file)
{
    int seals = fcntl(fileno(file), F_GET_SEALS);
    return seals > 0 && (seals & F_SEAL_GROW);
}

static bool read_bounded(FILE *file, struct buffer *text, struct error *error)
{
    char chunk[BUFSIZ];
    size_t length = 0;
    do {
        length = fread(chunk, 1, sizeof chunk, file);
        buffer_append(text, chunk, length);
        if (text->length > (size_t)FILE_MAX_MEGABYTES << 20 && !is_handed_over(file))
            return fail(error, "larger than the limit of %d MB", FILE_MAX_MEGABYTES);
    } while (length == sizeof chunk);
    return !ferror(file) || fail(error, "%s", strerror(errno));
}

bool file_read_text(const char *path, struct buffer *text, struct error *error)
{
    FILE *file = fopen(path, "rbe");
    if (!file)
        return fail(error, "%s: %s", path, strerror(errno));
    bool read = read_bounded(file, text, error) && text_decode(text, error);
    fclose(file);
    return read || fail_in(error, "%s", path);
}

FILE *file_create(const char *path, bool force, struct error *error)
{
    if (strcmp(path, "-") == 0)
        return stdout;

    /* A pipe, a device or an empty file has nothing to lose. */
    struct stat status;
    bool harmless = stat(path, &status) == 0 && (!S_ISREG(status.st_mode) || status.st_size == 0);
    FILE *file = fopen(path, force || harmless ? "we" : "wxe");
    if (!file && errno == EEXIST)
        error_set(error, "%s: " FILE_EXISTS_ADVICE, path);
    else if (!file)
        error_set(error, "%s: %s", path, strerror(errno));
    return file;
}

bool file_close(FILE *file, const char *path, struct error *error)
{
    if (!file)
        return true;
    bool written = fflush(file) == 0 && !ferror(file);
    int cause = errno;
    if (file != stdout && fclose(file) != 0) {
        written = false;
        cause = errno;
    }
    return written || fail(error, "%s: could not write it all: %s", path, strerror(cause));
}

const char *path_beside(struct arena *arena, const char *holder, const char *path)
{
    const char *slash = holder ? strrchr(holder, '/') : NULL;
    int folder_length = slash && path[0] != '/' ? (int)(slash - holder) + 1 : 0;
    return arena_printf(arena, "%.*s%s", folder_length, slash ? holder : "", path);
}

const char *path_absolute(struct arena *arena, const char *holder, const char *path)
{
    char folder[PATH_MAX];
    path = path_beside(arena, holder, path);
    if (path[0] == '/' || !getcwd(folder, sizeof folder))
        return path;
    return arena_printf(arena, "%s/%s", folder, strncmp(path, "./", 2) == 0 ? path + 2 : path);
}

const char *path_beside_program(struct arena *arena, const char *path)
{
    static const char landmark = 0;
    Dl_info unused;
    struct link_map *object = NULL;
    dladdr1(&landmark, &unused, (void **)&object, RTLD_DL_LINKMAP);

    /* The dynamic linker has no name for the program itself. */
    char holder[PATH_MAX];
    const char *name = object && object->l_name[0] != '\0' ? object->l_name : "/proc/self/exe";
    return path_beside(arena, realpath(name, holder), path);
}
