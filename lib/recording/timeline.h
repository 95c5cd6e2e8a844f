/* The past of a run, as charts need it, in bounded memory: rows of signals, and events. */
#pragma once

#include "lib/recording/signals.h"

enum {
    TIMELINE_MAX_ROWS = 4000,
    TIMELINE_MAX_EVENTS = 1000,
    TIMELINE_MAX_UNITS = 16,
    TIMELINE_MAX_LIMITS = 8,
};

/* What a full timeline does about a new row. */
enum timeline_policy {
    TIMELINE_SLIDE, /* forgets the oldest */
    TIMELINE_THIN,  /* of each two rows, keeps the one whose frequency is further off */
};

struct timeline_event {
    double time_s;
    bool is_command;
    char *json; /* a long event loses its series and lists */
};

/* Rows and events are numbered from 0 as they come; the last TIMELINE_MAX_... are still held. */
struct timeline {
    struct signals signals;
    size_t row_count;
    size_t event_count;

    /* Private. */
    enum timeline_policy policy;
    double *rows;
    double *candidate;
    size_t frames_per_row;
    size_t frames_in_last_row;
    struct timeline_event events[TIMELINE_MAX_EVENTS];
};

void timeline_init(struct timeline *timeline, struct arena *arena, const struct scenario *scenario,
                   enum timeline_policy policy);
void timeline_release(struct timeline *timeline);

/* The arguments are those of signals_read(). */
void timeline_add(struct timeline *timeline, const cJSON *frame, const struct grid_state *state,
                  const struct optimum *optimum);

/* The numbers of the oldest that are held. */
size_t timeline_first_row(const struct timeline *timeline);
size_t timeline_first_event(const struct timeline *timeline);

const double *timeline_row(const struct timeline *timeline, size_t number);
const struct timeline_event *timeline_event(const struct timeline *timeline, size_t number);
