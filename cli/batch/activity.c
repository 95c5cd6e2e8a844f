#include "cli/batch/activity.h"

#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

#include "cli/batch/progress.h"
#include "common/base/basics.h"

/* Two steps in a row that each show nothing then still leave under two seconds of silence. */
#define PATIENCE_S 1.0

enum {
    LINE_SIZE = 128
};

/* A job in the background would scribble on whatever has the terminal. */
static bool has_terminal(void)
{
    pid_t foreground = tcgetpgrp(STDERR_FILENO);
    return foreground <= 0 || foreground == getpgrp();
}

/* The cursor goes back to the line's start, so that a line of the log can take its place. */
static void draw(struct activity *activity)
{
    char line[LINE_SIZE];
    double share = activity->share;
    double elapsed_s = progress_now_s() - activity->start_s;
    if (share > 0)
        snprintf(line, sizeof line, "%s %s  about %.0f s left", activity->label,
                 progress_bar(share).text, elapsed_s * (1 - share) / share);
    else
        snprintf(line, sizeof line, "%s, %.0f s", activity->label, elapsed_s);

    struct winsize window = {0};
    ioctl(STDERR_FILENO, TIOCGWINSZ, &window);
    fprintf(stderr, ERASE_LINE "%.*s\r", window.ws_col > 0 ? window.ws_col - 1 : LINE_SIZE, line);
}

static bool is_over_within(struct activity *activity, double wait_s)
{
    double until_s = progress_now_s() + wait_s;
    time_t whole_s = (time_t)until_s;
    struct timespec until = {whole_s, (long)((until_s - (double)whole_s) * NS_PER_S)};
    return sem_clockwait(&activity->is_over, CLOCK_MONOTONIC, &until) == 0;
}

static void *keep_drawing(void *data)
{
    struct activity *activity = data;
    if (is_over_within(activity, PATIENCE_S))
        return NULL;
    do {
        if (has_terminal())
            draw(activity);
    } while (!is_over_within(activity, PROGRESS_REDRAW_S));
    if (has_terminal())
        fputs(ERASE_LINE, stderr);
    return NULL;
}

void activity_start(struct activity *activity, const char *label)
{
    const char *terminal = getenv("TERM");
    activity_change(activity, label);
    activity->has_thread = isatty(STDERR_FILENO) && !(terminal && strcmp(terminal, "dumb") == 0) &&
                           sem_init(&activity->is_over, 0, 0) == 0 &&
                           pthread_create(&activity->thread, NULL, keep_drawing, activity) == 0;
}

void activity_advance(struct activity *activity, double share)
{
    atomic_store_explicit(&activity->share, share, memory_order_relaxed);
}

void activity_change(struct activity *activity, const char *label)
{
    activity->share = 0;
    activity->label = label;
    activity->start_s = progress_now_s();
}

void activity_end(struct activity *activity)
{
    if (!activity->has_thread)
        return;
    sem_post(&activity->is_over);
    pthread_join(activity->thread, NULL);
    sem_destroy(&activity->is_over);
    activity->has_thread = false;
}
