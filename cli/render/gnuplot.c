#include "cli/render/gnuplot.h"

#include <errno.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "cli/render/page.h"
#include "common/base/text.h"

/* A stand-in is the mark, the text's number, and filler. gnuplot itself never writes the mark. */
#define STAND_IN_MARK "~"
#define STAND_IN_FILLER "x"

enum {
    LONGEST_STAND_IN = 80,
    STREAM_COUNT = 3 /* standard input, output and error */
};

void plot_open(struct plot *plot, int width, int height)
{
    *plot = (struct plot){0};
    buffer_printf(&plot->script,
                  "set terminal svg size %d,%d dynamic noenhanced rounded background 'white' "
                  "font 'Arial,15'\n"
                  "set encoding utf8\n",
                  width, height);
}

const char *plot_text(struct plot *plot, const char *text)
{
    size_t character_count = 0;
    for (const char *byte = text; *byte && character_count < LONGEST_STAND_IN; byte++)
        character_count += !text_is_continuation(*byte);
    if (character_count == 0)
        return "''";

    struct buffer stand_in = {0};
    buffer_printf(&stand_in, STAND_IN_MARK "%zu", plot->text_count);
    while (stand_in.length < character_count)
        buffer_append_text(&stand_in, STAND_IN_FILLER);
    const char *quoted = arena_printf(&plot->arena, "'%s'", stand_in.bytes);
    buffer_release(&stand_in);

    plot->texts = reallocate(plot->texts, plot->text_count + 1, sizeof *plot->texts);
    plot->texts[plot->text_count++] = arena_printf(&plot->arena, "%s", text);
    return quoted;
}

static void restore_texts(const struct plot *plot, char *drawn, struct buffer *svg)
{
    while (*drawn) {
        size_t length = strcspn(drawn, STAND_IN_MARK "\t");
        buffer_append(svg, drawn, length);
        drawn += length;
        if (*drawn == '\t') {
            buffer_append_text(svg, " ");
            drawn += strspn(drawn, "\t");
        } else if (*drawn) {
            size_t index = strtoul(drawn + 1, &drawn, 10);
            drawn += strspn(drawn, STAND_IN_FILLER);
            markup_append_text(svg, index < plot->text_count ? plot->texts[index] : "");
        }
    }
}

static void read_back(int file, struct buffer *text)
{
    char chunk[BUFSIZ];
    ssize_t length = 0;
    buffer_append_text(text, "");
    while ((length = pread(file, chunk, sizeof chunk, (off_t)text->length)) > 0)
        buffer_append(text, chunk, (size_t)length);
}

static bool spawn_and_wait(const int streams[STREAM_COUNT], struct error *error)
{
    char *arguments[] = {"gnuplot", "--default-settings", "/dev/stdin", NULL};
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    for (int i = 0; i < STREAM_COUNT; i++)
        posix_spawn_file_actions_adddup2(&actions, streams[i], i);
    pid_t child = 0;
    int cause = posix_spawnp(&child, arguments[0], &actions, NULL, arguments, environ);
    posix_spawn_file_actions_destroy(&actions);
    if (cause != 0)
        return fail(error, "figures need gnuplot (Debian's gnuplot-nox), which did not start: %s",
                    strerror(cause));

    int status = 0;
    while (waitpid(child, &status, 0) < 0 && errno == EINTR)
        continue;
    if (status == 0)
        return true;
    struct buffer complaint = {0};
    read_back(streams[STDERR_FILENO], &complaint);
    const char *verdict = strstr(complaint.bytes, " line ");
    error_set(error, "gnuplot failed:%s", verdict ? verdict : complaint.bytes);
    buffer_release(&complaint);
    return false;
}

/* Files in memory stand in for pipes, so neither side can block the other. */
static bool run_script(const struct buffer *script, struct buffer *drawn, struct error *error)
{
    int streams[STREAM_COUNT];
    bool is_ready = true;
    for (int i = 0; i < STREAM_COUNT; i++) {
        streams[i] = memfd_create("gnuplot", MFD_CLOEXEC);
        is_ready &= streams[i] >= 0;
    }
    is_ready = is_ready && pwrite(streams[STDIN_FILENO], script->bytes, script->length, 0) ==
                               (ssize_t)script->length;
    bool has_run = is_ready ? spawn_and_wait(streams, error)
                            : fail(error, "no room for gnuplot's script: %s", strerror(errno));
    if (has_run)
        read_back(streams[STDOUT_FILENO], drawn);
    for (int i = 0; i < STREAM_COUNT; i++)
        if (streams[i] >= 0)
            close(streams[i]);
    return has_run;
}

bool plot_close(struct plot *plot, struct buffer *svg, struct error *error)
{
    struct buffer drawn = {0};
    bool has_run = run_script(&plot->script, &drawn, error);
    if (has_run)
        restore_texts(plot, drawn.bytes, svg);
    buffer_release(&drawn);
    buffer_release(&plot->script);
    arena_release(&plot->arena);
    free(plot->texts);
    return has_run;
}

bool plot_probe(struct error *error)
{
    struct plot plot;
    struct buffer svg = {0};
    plot_open(&plot, PLOT_WIDTH, PLOT_HEIGHT);
    bool has_run = plot_close(&plot, &svg, error);
    buffer_release(&svg);
    return has_run;
}
