/*
 * The little of a telemetry frame that charts, reports and the optimum need. On a large grid that
 * is a hundredth of the frame. A compact recording stores it beside each frame, and opens from it.
 */
#pragma once

#include "common/model/scenario.h"
#include "common/model/state.h"
#include "lib/recording/skim.h"

struct digest {
    const struct grid *grid;
    struct buffer overview; /* JSON: the frame without its buses, units, lines and links */

    /*
     * What is given to a plant, except the islands and the time. Of what it gives back, the units'
     * outputs, the frequencies at their buses and the flows of limited lines.
     */
    struct grid_state *state;
    double *sigmas; /* by line: sigma+ minus sigma-, if it is limited */

    /* Private. */
    bool *is_limited; /* by line */
};

void digest_init(struct digest *digest, struct arena *arena, const struct scenario *scenario);
void digest_release(struct digest *digest);

/* Reads the frame that the text begins with. False if it is not one of this grid. */
bool digest_read_frame(struct digest *digest, struct slice text);

/*
 * Completes the state of a digest that has been read, with its time and its islands. Returns the
 * parsed overview, which the caller owns. The time is NaN if the overview lacks it.
 */
cJSON *digest_complete(struct digest *digest);

/* To and from the bytes that docs/recordings.md describes. False if there are too few of them. */
void digest_encode(const struct digest *digest, struct buffer *bytes);
bool digest_decode(struct digest *digest, struct slice bytes);
