/* The charts of a recording's report. */
#pragma once

#include "cli/render/folder.h"
#include "lib/recording/timeline.h"

/* Where the optimum is posed about the run's own state, its name says so. */
const char *optimum_name(const struct scenario *scenario);

/* Fails if a figure's file exists and may not be replaced. */
bool figures_claim(struct folder *folder, struct error *error);

/* Draws those that the run has signals for: into the page, and each as an SVG file. */
bool figures_publish(const struct timeline *timeline, struct buffer *page, struct folder *folder,
                     struct error *error);
