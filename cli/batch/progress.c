#include "cli/batch/progress.h"

#include <stdio.h>
#include <time.h>
#include <unistd.h>

enum {
    BAR_WIDTH = 30
};

#define REDRAW_S 0.1
#define LOG_LINE_S 1.0
#define LOG_LINE_SHARE 0.05
#define ERASE_LINE "\r\033[K"

static double now_s(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

struct progress progress_start(size_t run_count, bool is_quiet)
{
    double start_s = now_s();
    return (struct progress){run_count, is_quiet, isatty(STDERR_FILENO), start_s, start_s};
}

void progress_show(struct progress *progress, size_t finished_count, double share)
{
    double time_s = now_s();
    double waited_s = time_s - progress->shown_s;
    bool is_due = progress->is_terminal
                      ? waited_s >= REDRAW_S
                      : waited_s >= LOG_LINE_S && share >= progress->shown_share + LOG_LINE_SHARE;
    if (progress->is_quiet || !is_due || share <= 0)
        return;
    progress->shown_s = time_s;
    progress->shown_share = share;

    char bar[BAR_WIDTH + 1] = "";
    for (int i = 0; i < BAR_WIDTH; i++)
        bar[i] = i + 1 <= share * BAR_WIDTH ? '#' : '.';
    fprintf(stderr, "%s[%s] %3.0f%%  %zu/%zu runs, about %.0f s left%s",
            progress->is_terminal ? ERASE_LINE : "", bar, 100 * share, finished_count,
            progress->run_count, (time_s - progress->start_s) * (1 - share) / share,
            progress->is_terminal ? "" : "\n");
}

void progress_end(const struct progress *progress, size_t finished_count)
{
    if (!progress->is_quiet)
        fprintf(stderr, "%s%zu/%zu runs in %.1f s\n", progress->is_terminal ? ERASE_LINE : "",
                finished_count, progress->run_count, now_s() - progress->start_s);
}
