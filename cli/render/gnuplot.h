/*
 * Runs gnuplot, as a program, so that ofcnet links no graphics library.
 *
 * gnuplot's language can run shell commands, so it is never given anyone's text. It lays out a
 * stand-in of the same length, and the text takes its place in the finished SVG.
 */
#pragma once

#include "common/base/buffer.h"
#include "common/base/error.h"
#include "common/base/memory.h"

/* In pixels. At the width of a journal's column, the type is then about 8 points. */
enum {
    PLOT_WIDTH = 520,
    PLOT_HEIGHT = 350
};

struct plot {
    struct buffer script; /* append gnuplot's commands here */
    struct arena arena;
    const char **texts;
    size_t text_count;
};

void plot_open(struct plot *plot, int width, int height);

/* The quoted stand-in to write into the script. */
const char *plot_text(struct plot *plot, const char *text);

/* Runs the script, appends the picture to `svg`, and releases the plot. */
bool plot_close(struct plot *plot, struct buffer *svg, struct error *error);

/* Fails, saying what to install, if gnuplot cannot be run. */
bool plot_probe(struct error *error);
