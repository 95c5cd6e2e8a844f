/* Draws one of a sweep's figures from its cells. */
#pragma once

#include "cli/sweep/cells.h"
#include "cli/sweep/figures.h"

/* Appends a whole SVG file. Fails only if gnuplot does. */
bool sweep_figure_draw(const struct sweep_figure *figure, const struct plan *plan,
                       const struct cells *cells, struct buffer *svg, struct error *error);
