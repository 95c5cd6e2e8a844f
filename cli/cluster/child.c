#include "cli/cluster/child.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/base/file.h"

enum {
    STANDARD_DESCRIPTORS = 3,
    MOST_DESCRIPTORS = 8
};

void child_add_argument(struct child *child, struct arena *arena, const char *format, ...)
{
    if (!child->arguments)
        child->arguments = ARENA_NEW(arena, struct word_list, 1);
    va_list values;
    va_start(values, format);
    child->arguments->words[child->arguments->count++] = arena_vprintf(arena, format, values);
    va_end(values);
}

static void on_closed(uv_handle_t *handle)
{
    struct child *child = handle->data;
    child->on_exit(child);
}

static void on_process_exit(uv_process_t *process, int64_t status, int signal_number)
{
    struct child *child = process->data;
    child->is_running = false;
    child->exit_status = (int)status;
    child->exit_signal = signal_number;
    uv_close((uv_handle_t *)process, on_closed);
}

bool child_start(struct child *child, uv_loop_t *loop, const uv_stdio_container_t *extra,
                 size_t extra_count, struct error *error)
{
    struct arena arena = {0};
    size_t count = child->arguments->count;
    const char **words = ARENA_NEW(&arena, const char *, count + 3);
    words[0] = path_beside_program(&arena, child->program);
    memcpy(words + 1, child->arguments->words, count * sizeof *words);
    words[count + 1] = arena_printf(&arena, "--parent=%d", getpid());

    uv_stdio_container_t stdio[MOST_DESCRIPTORS] = {
        [STDERR_FILENO] = {UV_INHERIT_FD, {.fd = STDERR_FILENO}}};
    for (size_t i = 0; i < extra_count; i++)
        stdio[STANDARD_DESCRIPTORS + i] = extra[i];
    uv_process_options_t options = {
        .file = words[0],
        .args = (char **)words,
        .flags = UV_PROCESS_DETACHED,
        .stdio = stdio,
        .stdio_count = STANDARD_DESCRIPTORS + (int)extra_count,
        .exit_cb = on_process_exit,
    };
    int status = uv_spawn(loop, &child->process, &options);
    child->process.data = child;
    child->is_running = status == 0;
    if (!child->is_running) {
        error_set(error, "cannot start %s: %s", words[0], uv_strerror(status));
        uv_close((uv_handle_t *)&child->process, NULL);
    }
    arena_release(&arena);
    return child->is_running;
}

void child_signal(struct child *child, int number)
{
    if (child->is_running)
        uv_process_kill(&child->process, number);
}
