/* A progress bar on standard error. Where that is no terminal, a line now and then instead. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#define ERASE_LINE "\r\033[K"
#define PROGRESS_REDRAW_S 0.1

struct progress {
    size_t run_count;
    bool is_quiet;
    bool is_terminal;
    double start_s;
    double shown_s;
    double shown_share;
};

struct progress progress_start(size_t run_count, bool is_quiet);

/* `share` is of the whole work, from 0 to 1. Call it as often as you like. */
void progress_show(struct progress *progress, size_t finished_count, double share);
void progress_end(const struct progress *progress, size_t finished_count);

/* The parts that activity.h shares. The bar is such as "[###...]  50%". */
struct progress_bar {
    char text[40];
};

struct progress_bar progress_bar(double share);
double progress_now_s(void);
