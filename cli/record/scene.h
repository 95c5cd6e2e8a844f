/* What is known of one run from its frames, whether they come from gridsim or from a recording. */
#pragma once

#include "cli/record/reference.h"
#include "cli/record/timeline.h"

struct scene {
    struct arena arena;
    struct scenario *scenario;
    struct grid_state *state; /* of the latest frame */
    struct reference reference;
    struct timeline timeline;
};

/* Takes over the scenario. */
struct scene *scene_create(struct scenario *scenario, enum timeline_policy policy);
void scene_destroy(struct scene *scene);

/* Reads a frame into `state`. False if it is not a frame of this scenario. */
bool scene_read(struct scene *scene, const cJSON *frame);

/* Adds a member, which is JSON already, to the frame that `text` ends with. */
void frame_add_member(struct buffer *text, const char *key, const char *json);
