/* Reads a recording: once from end to end, and after that any frame by its time. */
#pragma once

#include <stdio.h>
#include <sys/types.h>

#include "lib/recording/run_view.h"

struct bookmark {
    double time_s;
    off_t offset;        /* of the frame's line */
    const char *optimum; /* JSON */
};

struct recording {
    const char *path;
    struct run_view *view;

    /* Once it has been scanned. */
    struct bookmark *bookmarks; /* one for each frame, and there is at least one */
    size_t frame_count;
    double largest_price;  /* at any bus, in any of the optima; 0 without one */
    cJSON *external_buses; /* the ids that the last frame lists; NULL in an older recording */
    cJSON *commands;       /* an array of the live commands, as events with their "at_s" */
    cJSON *summary;        /* NULL if the recording was cut */
    struct error cut;      /* then this says where */

    /* Private. */
    FILE *file;
    off_t size;
    off_t line_offset;
    size_t line_number;
    struct buffer line;
    size_t bookmark_capacity;
};

struct frame_visitor {
    /* The view holds the frame's state. `optimum` is NULL if none was solved for this state. */
    void (*visit)(void *data, const cJSON *frame, const struct optimum *optimum);
    void *data;
};

/* Reads the header. Close the recording whatever the result. Errors name the file and the line. */
bool recording_open(struct recording *recording, const char *path, struct error *error);
void recording_close(struct recording *recording);

/* Reads the rest, up to the last whole line, and fills the timeline. `visitor` may be NULL. */
bool recording_scan(struct recording *recording, const struct frame_visitor *visitor,
                    struct error *error);

/* Appends the last frame at or before a time, or else the first, with its "optimum". */
bool recording_frame_at(struct recording *recording, double time_s, struct buffer *text,
                        struct error *error);

/* The time of the last frame. */
double recording_end_s(const struct recording *recording);

/* Appends a scenario in which the live commands are events, and which ends where the run did. */
void recording_export(const struct recording *recording, struct buffer *text);
