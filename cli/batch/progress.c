#include "cli/batch/progress.h"

#include <stdio.h>
#include <time.h>
#include <unistd.h>

enum {
    BAR_WIDTH = 30
};

#define LOG_LINE_S 1.0
#define LOG_LINE_SHARE 0.05

double progress_now_s(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

struct progress_bar progress_bar(double share)
{
    struct progress_bar bar;
    char cells[BAR_WIDTH + 1] = "";
    for (int i = 0; i < BAR_WIDTH; i++)
        cells[i] = i + 1 <= share * BAR_WIDTH ? '#' : '.';
    snprintf(bar.text, sizeof bar.text, "[%s] %3.0f%%", cells, 100 * share);
    return bar;
}

struct progress progress_start(size_t run_count, bool is_quiet)
{
    double start_s = progress_now_s();
    return (struct progress){run_count, is_quiet, isatty(STDERR_FILENO), start_s, start_s};
}

void progress_show(struct progress *progress, size_t finished_count, double share)
{
    double time_s = progress_now_s();
    double waited_s = time_s - progress->shown_s;
    bool is_due = progress->is_terminal
                      ? waited_s >= PROGRESS_REDRAW_S
                      : waited_s >= LOG_LINE_S && share >= progress->shown_share + LOG_LINE_SHARE;
    if (progress->is_quiet || !is_due || share <= 0)
        return;
    progress->shown_s = time_s;
    progress->shown_share = share;

    fprintf(stderr, "%s%s  %zu/%zu runs, about %.0f s left%s",
            progress->is_terminal ? ERASE_LINE : "", progress_bar(share).text, finished_count,
            progress->run_count, (time_s - progress->start_s) * (1 - share) / share,
            progress->is_terminal ? "" : "\n");
}

void progress_end(const struct progress *progress, size_t finished_count)
{
    if (!progress->is_quiet)
        fprintf(stderr, "%s%zu/%zu runs in %.1f s\n", progress->is_terminal ? ERASE_LINE : "",
                finished_count, progress->run_count, progress_now_s() - progress->start_s);
}
