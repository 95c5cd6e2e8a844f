/*
 * The colour, dashes and marker of each curve in a chart.
 *
 * A law has one colour in every chart. Curves take it if the chart compares laws, or has only one
 * thing to show, and the dashes then tell the curves of one law apart. In any other chart, such as
 * one of ten units' setpoints, each curve takes the colour that its number gives.
 */
#pragma once

#include "cli/render/chart.h"
#include "common/base/memory.h"

struct pen {
    unsigned rgb;
    size_t pattern;
    size_t marker;
};

/* One for each curve. */
struct pen *pens_choose(const struct chart *chart, struct arena *arena);

/* Appends gnuplot's words for the curve's line, from "with" on. */
void pen_write(struct buffer *script, const struct pen *pen, const struct curve *curve);
