/* What is known of one run from its frames, whether they come from gridsim or from a recording. */
#pragma once

#include "lib/optimum/reference.h"
#include "lib/recording/timeline.h"

struct run_view {
    struct arena arena;
    struct scenario *scenario;
    struct grid_state *state; /* of the latest frame */
    struct reference reference;
    struct timeline timeline;
};

/* Takes over the scenario. */
struct run_view *run_view_create(struct scenario *scenario, enum timeline_policy policy);
void run_view_destroy(struct run_view *view);

/* Reads a frame into `state`. False if it is not a frame of this scenario. */
bool run_view_read(struct run_view *view, const cJSON *frame);

/* Adds a member, which is JSON already, to the frame that `text` ends with. */
void frame_add_member(struct buffer *text, const char *key, const char *json);
