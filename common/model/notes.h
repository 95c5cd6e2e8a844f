/* Remarks on input that is valid, but will not do what its author probably expects. */
#pragma once

#include "common/model/scenario.h"

/* True if there is a remark on this event, and then `note` holds it. */
bool note_on_event(const struct scenario *scenario, const struct event *event, struct error *note);

/*
 * Appends a line for each remark on a scenario that has its law. `has_end` is false if its duration
 * will be ignored.
 */
void notes_write(const struct scenario *scenario, bool has_end, struct buffer *lines);
void notes_log(const struct scenario *scenario, bool has_end);

/* Only the grid's own notes, for a command that runs many scenarios on it, or none. */
void notes_log_grid(const struct grid *grid);
