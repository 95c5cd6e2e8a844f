/*
 * The past of a run, as charts need it, in bounded memory: rows of signals, and events. The rows
 * hold every unit, so that the few to be charted can be chosen after they have moved.
 */
#pragma once

#include "lib/recording/signals.h"

enum {
    TIMELINE_MAX_ROWS = 4000,
    TIMELINE_MAX_MEGABYTES = 64, /* a grid with very many units gets fewer rows */
    TIMELINE_MAX_EVENTS = 1000,
    TIMELINE_MAX_UNITS = 16,
    TIMELINE_MAX_LIMITS = 8,
};

/* What a full timeline does about a new row. */
enum timeline_policy {
    TIMELINE_SLIDE, /* forgets the oldest */
    TIMELINE_THIN,  /* merges each two rows into one, which keeps their extremes of frequency */
};

enum event_source {
    SOURCE_SCENARIO,
    SOURCE_COMMAND,
    SOURCE_CLUSTER, /* an agent went down or came up */
    EVENT_SOURCE_COUNT,
};

extern const char *const event_source_names[EVENT_SOURCE_COUNT];

struct timeline_event {
    double time_s;
    enum event_source source;
    char *json; /* a long event loses its series and lists */
};

/* Rows and events are numbered from 0 as they come; only the latest are still held. */
struct timeline {
    struct signals signals; /* those that are charted */
    size_t row_count;
    size_t event_count;

    /* Private. */
    enum timeline_policy policy;
    struct signals stored;
    size_t row_capacity;
    double *rows;
    double *candidate;
    double *moves_mw; /* scratch, by unit */
    double missed_lowest_hz;
    double missed_highest_hz;
    size_t frames_per_row;
    size_t frames_in_last_row;
    struct timeline_event events[TIMELINE_MAX_EVENTS];
};

void timeline_init(struct timeline *timeline, struct arena *arena, const struct scenario *scenario,
                   enum timeline_policy policy);
void timeline_release(struct timeline *timeline);

/* The arguments are those of signals_read(). */
void timeline_add(struct timeline *timeline, const cJSON *overview, const struct digest *digest,
                  const struct optimum *optimum);

/* Takes the extremes of a frame that will not be added. The next row includes them. */
void timeline_pass_over(struct timeline *timeline, double lowest_hz, double highest_hz);

/*
 * Charts the units whose setpoints went furthest from their operating points, in the rows that are
 * held. A unit takes another's place if it moved more than `lead` times as far, where `lead` is at
 * least 1. The rest keep their places. Returns whether the choice has changed.
 */
bool timeline_choose_units(struct timeline *timeline, double lead);

/* The numbers of the oldest that are held. */
size_t timeline_first_row(const struct timeline *timeline);
size_t timeline_first_event(const struct timeline *timeline);

/* `column` is one of the charted signals. */
double timeline_value(const struct timeline *timeline, size_t number, size_t column);

const struct timeline_event *timeline_event(const struct timeline *timeline, size_t number);
