#include "common/base/file.h"

#include <errno.h>
#include <limits.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/base/text.h"

static bool read_bounded(FILE *file, struct buffer *text, struct error *error)
{
    char chunk[BUFSIZ];
    size_t length = 0;
    do {
        length = fread(chunk, 1, sizeof chunk, file);
        buffer_append(text, chunk, length);
        if (text->length > (size_t)FILE_MAX_MEGABYTES << 20)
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
        error_set(error, "%s: the file exists; add --force to replace it", path);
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

const char *path_beside_program(struct arena *arena, const char *path)
{
    char program[PATH_MAX] = "";
    ssize_t length = readlink("/proc/self/exe", program, sizeof program - 1);
    return path_beside(arena, length > 0 ? program : NULL, path);
}
