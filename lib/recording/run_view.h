/* What is known of one run from its frames, whether they come from gridsim or from a recording. */
#pragma once

#include "lib/optimum/reference.h"
#include "lib/recording/timeline.h"

struct run_view {
    struct arena arena;
    struct scenario *scenario;
    struct digest digest; /* of the latest frame */
    cJSON *overview;      /* the digest's, parsed */
    struct reference reference;
    struct timeline timeline;
};

/* Takes over the scenario. */
struct run_view *run_view_create(struct scenario *scenario, enum timeline_policy policy);
void run_view_destroy(struct run_view *view);

/* These read a frame's text, or its stored digest. False if it is not a frame of this scenario. */
bool run_view_read(struct run_view *view, struct slice frame);
bool run_view_read_digest(struct run_view *view, struct slice bytes);

/* Adds the latest frame to the timeline, with the latest optimum. */
void run_view_chart(struct run_view *view);

/* Adds a member, which is JSON already, to the frame that `text` ends with. */
void frame_add_member(struct buffer *text, const char *key, const char *json);
