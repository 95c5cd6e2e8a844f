/* Reads a recording: once from end to end, and after that any frame by its time. */
#pragma once

#include "lib/recording/line_reader.h"
#include "lib/recording/run_view.h"

struct bookmark {
    double time_s;
    struct line_place place; /* only if the scan kept the frames */
    const char *optimum;     /* JSON */
};

struct recording {
    const char *path;
    struct line_reader reader;
    struct run_view *view;

    /* Once it has been scanned. */
    struct bookmark *bookmarks; /* one for each frame, and there is at least one */
    size_t frame_count;
    double largest_price;        /* at any bus, in any of the optima; 0 without one */
    const cJSON *external_buses; /* the ids in the last frame; NULL in an older recording */
    cJSON *commands;             /* an array of the live commands, as events with their "at_s" */
    cJSON *summary;              /* NULL if the recording was cut */
    struct error cut;            /* then this says where */

    /* Private. */
    size_t bookmark_capacity;
};

/* What a scan does besides filling the timeline. Any of it may be left out. */
struct scan {
    /* For each frame, which the view then holds. `optimum` is NULL if none was solved for it. */
    void (*visit_frame)(void *data, const struct optimum *optimum);

    /*
     * For each line, from the header on, once it has been found sound. False stops the scan. A copy
     * needs no optimum, so none is solved.
     */
    bool (*copy_line)(void *data, struct slice line);

    void *data;
    bool keeps_frames; /* for recording_frame_at() */

    /* For each line: how much of the file has been read, from 0 to 1. */
    void (*show_share)(void *display, double share);
    void *display;
};

/* Reads the header. Close the recording whatever the result. Errors name the file and the line. */
bool recording_open(struct recording *recording, const char *path, struct error *error);
void recording_close(struct recording *recording);

/* Reads the rest, up to the last whole line, and fills the timeline. */
bool recording_scan(struct recording *recording, const struct scan *scan, struct error *error);

/* Appends the last frame at or before a time, or else the first, with its "optimum". */
bool recording_frame_at(struct recording *recording, double time_s, struct buffer *text,
                        struct error *error);

/* The time of the last frame. */
double recording_end_s(const struct recording *recording);

/* Appends a scenario in which the live commands are events, and which ends where the run did. */
void recording_export(const struct recording *recording, struct buffer *text);
