/* What `sim` and `run` both write: the telemetry, a recording, and at the end the summary. */
#pragma once

#include <stdio.h>

#include "lib/recording/recorder.h"

struct output {
    /* From the command line. */
    const char *telemetry_path;
    const char *recording_path;
    bool as_json;
    bool force;
    bool is_endless; /* the run ignores the scenario's duration */

    FILE *telemetry;
    FILE *recording;
    const struct scenario *scenario;
    struct recorder recorder;
    bool has_frames;
    int write_errno; /* of the first write that failed */
};

#define OUTPUT_OPTIONS(output)                                                                  \
    ROW("json", NULL, "print the summary as one JSON object", .flag = &(output)->as_json),      \
        ROW("telemetry", "FILE", "write JSON Lines to FILE; - is standard output",              \
            .text = &(output)->telemetry_path),                                                 \
        ROW("record", "FILE", "record the run for a replay or a report; FILE.ofrec is compact", \
            .text = &(output)->recording_path),                                                 \
        ROW("force", NULL, "replace files that exist", .flag = &(output)->force)

bool output_open(struct output *output, const struct scenario *scenario, struct error *error);

/* Does anything take the telemetry? */
bool output_wants_frames(const struct output *output);

/* Do the frames scroll past on a terminal? */
bool output_is_on_terminal(const struct output *output);

/* `frame` is one line of JSON, with its line feed. False once the frames have nowhere to go. */
bool output_frame(struct output *output, const char *frame, size_t length);

/* Prints the summary, if there is one, and closes the files. Returns the exit status. */
int output_close(struct output *output, const struct summary *summary);
