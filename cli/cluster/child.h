/* One of our own programs, started as a child that cannot outlive us. */
#pragma once

#include <uv.h>

#include "common/base/error.h"
#include "common/base/memory.h"
#include "common/base/options.h"

struct child {
    uv_process_t process;
    const char *program; /* found beside ofcnet */
    struct word_list *arguments;
    bool is_running;
    int crashes;
    void *data;

    /* Called once it has been reaped, when it may be started again. */
    void (*on_exit)(struct child *child);
    int exit_status;
    int exit_signal;
};

/* Copies the word into the arena. */
PRINTF_LIKE(3)
void child_add_argument(struct child *child, struct arena *arena, const char *format, ...);

/*
 * `extra` become its descriptors from 3 up. It gets its own session, so that Ctrl-C reaches only
 * the launcher, and --parent, so that it dies with a launcher that is killed.
 */
bool child_start(struct child *child, uv_loop_t *loop, const uv_stdio_container_t *extra,
                 size_t extra_count, struct error *error);

/* Does nothing unless it is running. */
void child_signal(struct child *child, int number);
