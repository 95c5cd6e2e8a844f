/* A study's figure as a chart, and as the table of the numbers that it shows. */
#pragma once

#include "cli/render/table.h"
#include "cli/study/study.h"

struct drawing {
    struct chart chart;
    struct table table;
};

/* Does the plant model all that the figure shows? */
bool figure_can_be_drawn(const struct figure *figure);

/* The runs must have finished. The result lives in `arena`. */
struct drawing figure_lay_out(const struct figure *figure, struct arena *arena);
