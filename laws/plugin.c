#include "laws/plugin.h"

#include <dlfcn.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "common/base/buffer.h"
#include "common/model/control.h"
#include "laws/catalogue.h"
#include "laws/python/proxy.h"

#define GAIN_LETTERS "abcdefghijklmnopqrstuvwxyz0123456789_"
#define LAW_LETTERS GAIN_LETTERS "ABCDEFGHIJKLMNOPQRSTUVWXYZ-"

enum {
    LONGEST_NAME = 64
};

static bool is_spelt_with(const char *name, const char *letters)
{
    size_t length = name ? strspn(name, letters) : 0;
    return length > 0 && length <= LONGEST_NAME && name[length] == '\0';
}

static bool is_briefed(const struct ofcnet_gain *gain)
{
    return gain->scope != OFCNET_TUNING_ONLY;
}

/* A setting that steers the tuning may share its name with the gain that follows from it. */
static bool do_clash(const struct ofcnet_gain *first, const struct ofcnet_gain *second)
{
    return strcmp(first->name, second->name) == 0 &&
           (first->is_derived == second->is_derived || is_briefed(first) == is_briefed(second));
}

static bool check_gain(const struct ofcnet_law *law, size_t index, struct error *error)
{
    const struct ofcnet_gain *gain = &law->gains[index];
    if (!is_spelt_with(gain->name, GAIN_LETTERS))
        return fail(error, "needs a name of 1 to %d lower-case letters, digits and underscores",
                    LONGEST_NAME);
    if ((unsigned)gain->scope > OFCNET_TUNING_ONLY)
        return fail(error, "%s has no valid scope", gain->name);
    if (!gain->is_derived && !(gain->min < gain->max))
        return fail(error, "%s needs a range, with min below max", gain->name);
    for (size_t i = 0; i < index; i++)
        if (do_clash(&law->gains[i], gain))
            return fail(error, "%s is declared twice", gain->name);
    return true;
}

bool law_check(const struct ofcnet_law *law, struct error *error)
{
    if (law->version < 1 || law->version > OFCNET_LAW_VERSION)
        return fail(error,
                    "this law is of interface version %d, and this ofcnet takes 1 to %d; "
                    "set .version = OFCNET_LAW_VERSION and build it against this ofcnet's law.h",
                    law->version, OFCNET_LAW_VERSION);
    if (!is_spelt_with(law->name, LAW_LETTERS))
        return fail(error, "a law needs a name of 1 to %d letters, digits, hyphens and underscores",
                    LONGEST_NAME);
    if (law_find(law->name, COUPLING_PASSIVE))
        return fail(error, "a built-in law is called \"%s\" already; give this one its own name",
                    law->name);
    if (!law->step)
        return fail(error, "the law has no step");
    if (law->value_count > OFCNET_MAX_VALUES)
        return fail(error, "the law sends %zu values, and a message holds at most %d",
                    law->value_count, OFCNET_MAX_VALUES);
    if (law->gain_count > OFCNET_MAX_GAINS)
        return fail(error, "the law has %zu gains, and the limit is %d", law->gain_count,
                    OFCNET_MAX_GAINS);
    if (!law->gains != !law->gain_count)
        return fail(error, "a law needs both .gains and .gain_count, or neither");
    for (size_t i = 0; i < law->gain_count; i++)
        if (!check_gain(law, i, error))
            return fail_at(error, "gains[%zu]", i);
    return true;
}

/*
 * dlopen() hands back whatever it has loaded under a name, even if the file has been rebuilt since.
 * A rebuilt file has a new inode, so this spells that into the path, with steps that lead nowhere.
 */
static void *open_as_it_is_now(const char *whole_path, ino_t inode)
{
    struct buffer name = {0};
    void *earlier = dlopen(whole_path, RTLD_NOW | RTLD_NOLOAD);
    for (; earlier && inode > 0; inode /= 2)
        buffer_append_text(&name, inode % 2 ? "/." : "//");
    if (earlier)
        dlclose(earlier);
    buffer_append_text(&name, whole_path);
    void *library = dlopen(name.bytes, RTLD_NOW | RTLD_LOCAL);
    buffer_release(&name);
    return library;
}

/* Given a bare name, dlopen() would search the system's folders, so it gets the whole path. */
static void *open_library(const char *path, struct error *error)
{
    struct stat status;
    char *whole_path = realpath(path, NULL);
    void *library = NULL;
    if (!whole_path || stat(whole_path, &status) != 0) {
        error_set(error, "%s", strerror(errno));
    } else if (!S_ISREG(status.st_mode)) {
        error_set(error, "a law must be an ordinary file");
    } else {
        library = open_as_it_is_now(whole_path, status.st_ino);
        if (!library)
            error_set(error, "cannot be loaded; is it built with cc -shared -fPIC? (%s)",
                      dlerror());
    }
    free(whole_path);
    return library;
}

static const struct ofcnet_law *find_in(void *library, struct error *error)
{
    const struct ofcnet_law *law = dlsym(library, "ofcnet_law");
    if (!law)
        error_set(error, "holds no law; define `const struct ofcnet_law ofcnet_law` in it");
    return law && law_check(law, error) ? law : NULL;
}

const struct ofcnet_law *law_load(const char *path, void **library, struct error *error)
{
    *library = NULL;
    if (law_is_python(path))
        return proxy_load(path, error);
    *library = open_library(path, error);
    const struct ofcnet_law *law = *library ? find_in(*library, error) : NULL;
    if (law)
        return law;
    if (*library)
        dlclose(*library);
    *library = NULL;
    error_add_source(error, "%s", path);
    return NULL;
}
